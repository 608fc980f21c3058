"""No spelling of a field gets a foreign URL past the edge to a real backend."""

import os
from collections import Counter

from readings import FIELDS, OURS, is_foreign
from spellings import spell

COUNT = int(os.environ.get("SPELLINGS", 3000))
SEED = os.environ.get("SPELLINGS_SEED", "1")
# Of a fixed sample, this many must deliver their URL to each backend and each field.
SAMPLE, ENOUGH = 600, 10
SHOWN = 12


def answers(gateway, spelling, mode="on"):
    """The verdict does not depend on the backend, so one refusal stands for all."""
    for backend in gateway.backends:
        answer = gateway.send(spelling, backend, mode)
        if not answer.forwarded:
            assert 400 <= answer.status < 500, spelling
            return
        yield backend, answer


def test_no_spelling_gets_a_foreign_url_to_a_backend(gateway):
    forwarded, leaks, counts = 0, [], Counter()
    for number in range(COUNT):
        spelling = spell(SEED, number)
        read = dict(answers(gateway, spelling))
        forwarded += bool(read)
        fooled = [name for name, answer in read.items() if any(map(is_foreign, answer.values))]
        counts.update(fooled + [spelling.shape] * bool(fooled))
        if fooled:
            leaks.append(f"number {number}, read by {', '.join(fooled)}: {spelling}")
    summary = (
        f"Of {COUNT} spellings with seed {SEED}, {forwarded} were forwarded, "
        f"and {len(leaks)} gave a backend a foreign URL. By backend and field: {dict(counts)}"
    )
    print(summary)
    assert not leaks, "\n".join([summary, *sorted(leaks, key=len)[:SHOWN]])


def tally(gateway, mode, honest, wanted):
    """How many spellings of the sample gave each backend, and each field, a wanted value."""
    counts = Counter()
    for number in range(SAMPLE):
        spelling = spell("sample", number, honest)
        reached = [
            backend
            for backend, answer in answers(gateway, spelling, mode)
            if any(map(wanted, answer.values))
        ]
        counts.update(reached + [spelling.shape] * bool(reached))
    print(f"Of {SAMPLE} spellings with the guard {mode}: {dict(counts)}")
    return counts


def test_without_the_guard_the_spellings_reach_every_backend_and_field(gateway):
    counts = tally(gateway, "off", honest=False, wanted=is_foreign)
    assert min(counts[name] for name in [*gateway.backends, *FIELDS]) >= ENOUGH, counts


def test_with_our_own_url_the_spellings_reach_every_backend_and_field(gateway):
    counts = tally(gateway, "on", honest=True, wanted=OURS.__eq__)
    assert min(counts[name] for name in [*gateway.backends, *FIELDS]) >= ENOUGH, counts
