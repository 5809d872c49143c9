"""What the editor says back while someone types."""

from curation.access import Actor
from curation.checks import timeline_faults
from curation.errors import Problem
from curation.models import Round
from curation.workbench.copies import copies_in
from curation.workbench.draft_reading import Reading, read_draft
from curation.workbench.drafts import Draft


def read_with_advice(actor: Actor, round_: Round, draft: Draft) -> Reading:
    """Read a draft of this round, adding plausibility warnings and the state of its copies."""
    definition, window = round_.timeline.definition.data, actor.study.window
    reading = read_draft(draft, definition, window, round_.data)
    if not reading.data.is_blank:
        faults = timeline_faults(reading.data, definition, window)
        refused = {note.message for note in reading.notes if note.blocks}
        doubts = [Problem(f.message, f.field) for f in faults if f.message not in refused]
        reading.remark("warning", doubts)
    for copy in copies_in(actor, {round_: reading.data}).get(round_, ()):
        region, where = copy.origin.timeline.region, f"entries.{copy.position}.origin"
        if copy.changed:
            message = f"Copied from {region}, which has changed since. Check this entry."
            reading.remark("warning", [Problem(message, where)])
        else:
            reading.remark("echo", [Problem(f"Copied from {region}", where)])
    return reading
