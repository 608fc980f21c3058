// Run in the page after axe-core. Each finding is a line that says what is wrong, and where.

window.axeFindings = async () => {
  const { violations } = await window.axe.run(document, { resultTypes: ["violations"] });
  return violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html} ${node.failureSummary}`));
};

window.overflowFindings = () => {
  const scrolls = (element) =>
    element === document.documentElement || /auto|scroll/.test(getComputedStyle(element).overflowX);
  return [...document.querySelectorAll("*")]
    .filter((element) => element.scrollWidth > element.clientWidth && scrolls(element))
    .map(({ localName, className, scrollWidth, clientWidth }) => {
      return `${localName}.${className} scrolls sideways: ${scrollWidth} in ${clientWidth} pixels`;
    });
};
