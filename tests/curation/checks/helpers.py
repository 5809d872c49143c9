from curation.actions.codebook import add_rule
from curation.actions.rounds import import_rounds
from curation.codebook import Rule
from curation.findings.queries import visible_findings
from tests.fixtures.studies import timeline_of
from tests.helpers import entry, timeline_data

BRIEF = entry("2020-10-13", "2020-10-14")


def put(manager, *entries, regions="A", npi="curfew", kind="final"):
    """Import these entries into each of the regions."""
    contents = {timeline_of(manager.study, r, npi): timeline_data(*entries) for r in regions}
    import_rounds(actor=manager, kind=kind, contents=contents)


def findings_of(actor, check):
    return visible_findings(actor).filter(check_code=check)


def break_a_strict_rule(manager, kind="final"):
    """Gives one error, on the curfew in A."""
    add_rule(actor=manager, rule=Rule(when="curfew", then="leisure", severity="error"))
    put(manager, npi="leisure")
    put(manager, entry("2020-10-17"), kind=kind)
