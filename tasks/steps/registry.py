"""The steps of a run, by stage. A step may read the results of any step before it."""

from fairpremia.tasks.steps import curves, mcculloch1981, mcculloch1985
from fairpremia.tasks.steps.market import banks, exposure, short_rate, summaries
from fairpremia.tasks.steps.portfolios import disputes, holdings, lane_golen
from fairpremia.tasks.work import Step

STAGES: dict[str, tuple[Step, ...]] = {
    "Fit curves": (curves.STEP,),
    "Fit rate models": (mcculloch1981.STEP, mcculloch1985.STEP, lane_golen.STEP, short_rate.STEP),
    "Price banks": (
        disputes.STEP,
        holdings.STEP,
        banks.STEP,
        exposure.STEP,
        summaries.STEP,
    ),
}
