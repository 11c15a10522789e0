"""The steps of a run, by stage. A step may read the results of any step before it."""

from fairpremia.tasks.steps import curves
from fairpremia.tasks.work import Step

STAGES: dict[str, tuple[Step, ...]] = {
    "Fit curves": (curves.STEP,),
    "Fit rate models": (),
    "Price banks": (),
}
