"""The summary counts every finding, though it reads only the most urgent."""

from crecida.pipeline.issuing import summary
from crecida.pipeline.steps.inputs import SummaryInputs
from crecida.pipeline.steps.table import SUMMARY
from crecida.records import Finding
from crecida.reports.content import Rendered
from crecida.store.findings import replace_findings
from crecida.store.results.targets import Target
from crecida_analysis.messages import Message, Notice


def findings(last_words="Words"):
    def one(at, severity, code):
        words = f"{last_words if at == 0 else 'Words'} of {code} {at}."
        return Finding(f"{code}{at}", Notice(severity, code, Message(words), at / 1000))

    kinds = ("warning", "many", 300), ("error", "broken", 50), ("info", "noted", 7)
    return [one(at, severity, code) for severity, code, count in kinds for at in range(count)]


def test_counts_and_examples_are_those_of_all_the_findings(bench, monkeypatch):
    read = []

    def render(content, style):
        read.append(content)
        return Rendered(b"", ".pdf")

    def issued(items):
        with bench.engine.begin() as connection:
            replace_findings(connection, "trial", items)
            target = Target(SUMMARY.name, "network", "network", {})
            return summary.run(connection, target, SummaryInputs(None, "", "none"))

    bench.run(reports=True)
    monkeypatch.setattr(summary, "render_report", render)
    first = issued(findings())
    (content,) = read
    many = {each.subject for each in content.findings if each.notice.code == "many"}
    assert many == {f"many{at}" for at in range(260, 300)}
    assert sum(each.notice.code == "broken" for each in content.findings) == 50
    assert content.finding_counts()["warning", "many"] == 300
    assert content.warning_counts()["many0"] == 1 and "noted0" not in content.warning_counts()
    assert "These are the 40 most urgent of 300." in first.index.html
    assert issued(findings()).issue.fingerprint == first.issue.fingerprint
    assert issued(findings("Other")).issue.fingerprint != first.issue.fingerprint
