"""How each test will be analysed, where that is not simply by fitting the study's model."""

from typing import Self

from pydantic import Field, model_validator

from altcore.errors import StudyError
from altcore.life.degradation import DestructiveModel
from altcore.life.known import Known, axis_named, value_in
from altcore.life.model import DistributionName, Interactions, LifeModel, ModelForm, RelationName
from altcore.life.stresses import MOST_STRESSES, Dimensions
from altcore.record import Number, Record, optional


class Analysis(Record):
    """The `known` values are held at the model's, or at the `known_values` where the model is not to be trusted."""

    distribution: DistributionName | None = None
    relation: RelationName | None = None
    relations: tuple[RelationName, ...] = Field((), exclude_if=lambda names: not names)
    interactions: Interactions | None = optional(None)
    known: tuple[str, ...] = optional((), max_length=2 * MOST_STRESSES)
    known_values: tuple[Number, ...] = optional(())

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.known_values) not in (0, len(self.known)):
            raise ValueError("needs one of its known_values for each name under 'known', or none")
        return self

    def form(self, model: LifeModel) -> ModelForm:
        if not (self.distribution or self.relation or self.relations or self.interactions is not None):
            return model
        form = ModelForm(
            distribution=self.distribution or model.distribution,
            relations=[self.relation] if self.relation else self.relations or model.relations,
            interactions=model.interactions if self.interactions is None else self.interactions,
        )
        return model.with_curve(form, [0] * form.curve.size) if isinstance(model, DestructiveModel) else form

    def held(self, model: LifeModel, dimensions: Dimensions) -> Known:
        values = self.known_values or [value_in(model, name, dimensions) for name in self.known]
        return Known.named(dict(zip(self.known, values, strict=True)), dimensions)

    def checked(self, model: LifeModel, dimensions: Dimensions) -> Self:
        """With the known values in one order and spelling, so that equal studies compare equal."""
        form, known = self.form(model), self.held(model, dimensions)
        for name in () if self.known_values else self.known:
            axis = axis_named(name, dimensions)
            if form.law != model.law if axis is None else form.relations[axis] != model.relations[axis]:
                raise StudyError(
                    f"The known {name!r:.60} is a value of the {model.label} model, and means something else in the "
                    f"{form.label} analysis. Analyse as the model, or let it be estimated."
                )
        if objection := known.objection(form, dimensions) or (
            not self.known_values and known.objection(model, dimensions)
        ):
            raise StudyError(objection)
        names = known.names(dimensions)
        values = tuple(names.values()) if self.known_values else ()
        return self.model_copy(update={"known": tuple(names), "known_values": values})
