"""A document that has become a study, and which of its results still hold."""

from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

from altcore.errors import StudyError
from altcore.pilot.fitting import Fits
from altcore.saved_work.document import Document
from altcore.saved_work.draft import Draft
from altcore.saved_work.model_cautions import data_for
from altcore.saved_work.pilot_file import Evidence, PilotFile
from altcore.saved_work.reopening import agreeing, entries_asking
from altcore.saved_work.requests import Answer, Request
from altcore.study.study import Study
from altcore.study.uncertainty import Uncertainty


@dataclass(frozen=True)
class Project:
    """`results` holds the latest answer of each kind, which may be for earlier inputs.

    `outcome` is the lab's record of the planned test, so far. `work` is the document that the study came from.
    """

    study: Study
    pilot: PilotFile | None = None
    results: dict[str, Answer] = field(default_factory=dict)
    outcome: PilotFile | None = None
    work: Document = field(default_factory=Document, compare=False, repr=False)

    @classmethod
    def of(cls, draft: Draft) -> "Project":
        """Raises StudyError while the draft is not a study."""
        document = draft.document
        project = cls(draft.study(), document.pilot, document.results, document.outcome, document)
        project.__dict__["draft"] = draft
        return project

    @cached_property
    def draft(self) -> Draft:
        return Draft(agreeing(self.work.but(pilot=self.pilot, results=self.results, outcome=self.outcome), self.study))

    @property
    def document(self) -> Document:
        return self.draft.document

    @property
    def evidence(self) -> Evidence:
        return self.draft.evidence if self.pilot else Evidence()

    @property
    def fits(self) -> Fits | None:
        """The pilot's, if it has the study's stresses and units."""
        data = data_for(self.evidence, self.study.factors, self.study.time_unit)
        return data[1] if data else None

    @cached_property
    def uncertainty(self) -> Uncertainty | None:
        """What else may be true, if the study, its pilot or the user says."""
        with suppress(StudyError):
            if self.study.model.is_plain:
                return self.study.uncertainty or self.draft.uncertainty(self.study)
        return None

    def current(self, kind: str) -> Answer | None:
        """The result, unless something that it was computed from has changed."""
        answer = self.results.get(kind)
        return answer if answer and answer.answers(self.study) and self._still_asks(answer.request) else None

    def _still_asks(self, request: Request) -> bool:
        if request.kind == "wrong_model":
            return request.left_out == self.evidence.left_out
        if request.uncertainty or request.kind == "alternatives":
            asked, now = request.uncertainty, self.uncertainty
            if not (asked.close_to(now) if asked and now else asked == now):
                return False
        if request.kind == "sweep":
            with suppress(StudyError):
                typed = [self.draft.numbers(*pair) for pair in entries_asking(request).items()]
                return typed == [list(request.units), list(request.durations)]
            return False
        return all(self.draft.entered.get(key, value) == value for key, value in entries_asking(request).items())

    def to_json(self) -> bytes:
        from altcore.saved_work.study_file import study_file  # That module reads projects too.

        return study_file(self.document, self.study)
