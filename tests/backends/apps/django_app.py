"""Answers with every document that Django, and json.loads of the body, make of a request."""

import json
import sys

import waitress
from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.http import JsonResponse
from django.urls import re_path


def report(request):
    documents = []
    for read in (
        lambda: dict(request.GET.lists()),
        lambda: json.loads(request.body),
        lambda: dict(request.POST.lists()),
    ):
        try:
            documents.append(read())
        except Exception:  # A body that one parser rejects must not hide the other readings.
            continue
    return JsonResponse(documents, safe=False)


urlpatterns = [re_path("", report)]
settings.configure(ROOT_URLCONF=__name__, ALLOWED_HOSTS=["*"], SECRET_KEY="unused", USE_I18N=False)
waitress.serve(get_wsgi_application(), host=sys.argv[1], port=sys.argv[2], threads=2)
