"""junit.xml: one suite for each verification, and one case for each figure and check."""

from collections.abc import Sequence

from lxml import etree

from modelgen.text import xml_text
from modelgen.verification.results import Check, Status, Verification

OUTCOMES = {Status.FAILED: "failure", Status.SKIPPED: "skipped"}
LISTED_POINTS = 20


def junit_xml(verifications: Sequence[Verification]) -> bytes:
    """Return the file. It holds no time, so equal results give equal bytes."""
    suites = [(verification, _cases(verification)) for verification in verifications]
    root = etree.Element("testsuites", name="modelgen", **_counts([case for _, cases in suites for case in cases]))
    for verification, cases in suites:
        device = verification.device
        name = xml_text(".".join(filter(None, (device.subcircuit, device.section, verification.dataset))))
        suite = etree.SubElement(root, "testsuite", name=name, **_counts(cases))
        properties = etree.SubElement(suite, "properties")
        for key, value in (("simulator", verification.simulator), ("library", device.library.name)):
            etree.SubElement(properties, "property", name=key, value=xml_text(value))
        for case in cases:
            element = etree.SubElement(suite, "testcase", classname=name, name=xml_text(case.name))
            if case.status in OUTCOMES:
                outcome = etree.SubElement(element, OUTCOMES[case.status], message=xml_text(case.detail.split("\n")[0]))
            else:
                outcome = etree.SubElement(element, "system-out")
            outcome.text = xml_text(case.detail)
        if verification.notes:
            etree.SubElement(suite, "system-out").text = xml_text("\n".join(verification.notes))
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def _cases(verification: Verification) -> list[Check]:
    cases = []
    for figure in verification.figures:
        limit = "no limit" if figure.limit is None else f"limit {figure.limit:g} {figure.unit}"
        detail = f"{figure.value:.3g} {figure.unit} RMS over {figure.count} points ({limit})"
        cases.append(Check.judge(figure.name, figure.passed, detail))
    lines = [f"{len(verification.unsolved)} of {verification.points} points unsolved"]
    lines += [str(point) for point in verification.unsolved[:LISTED_POINTS]]
    return [*cases, Check.judge("unsolved", not verification.unsolved, "\n".join(lines)), *verification.checks]


def _counts(cases: Sequence[Check]) -> dict[str, str]:
    statuses = [case.status for case in cases]
    failures, skipped = statuses.count(Status.FAILED), statuses.count(Status.SKIPPED)
    return {"tests": str(len(cases)), "failures": str(failures), "errors": "0", "skipped": str(skipped)}
