"""Settings: the defaults, then ``HOME/fairpremia.toml``, then ``--set KEY=VALUE``."""

from functools import cache
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from pydantic import create_model

from fairpremia.estimators import Estimator
from fairpremia.settings.balance_sheets import BalanceSheetSettings
from fairpremia.settings.curve import CurveSettings
from fairpremia.settings.download import DownloadSettings
from fairpremia.settings.headline import HeadlineSettings
from fairpremia.settings.inputs import InputSettings
from fairpremia.settings.portfolios import CapitalSettings, HoldingsSettings
from fairpremia.settings.report import ReportSettings
from fairpremia.settings.section import Section
from fairpremia.settings.serve import ServeSettings


class _SharedSettings(Section):
    input: InputSettings = InputSettings()
    curve: CurveSettings = CurveSettings()
    balance_sheets: BalanceSheetSettings = BalanceSheetSettings()
    holdings: HoldingsSettings = HoldingsSettings()
    capital: CapitalSettings = CapitalSettings()
    headline: HeadlineSettings = HeadlineSettings()
    download: DownloadSettings = DownloadSettings()
    report: ReportSettings = ReportSettings()
    serve: ServeSettings = ServeSettings()


if TYPE_CHECKING:

    class Settings(_SharedSettings):
        """Every setting, by section. The key ``curve.tax_rate`` is ``settings.curve.tax_rate``."""

        def __getattr__(self, section: str) -> Any:
            """A section that an estimator declares."""

else:

    @cache
    def __getattr__(name: str) -> type[Section]:
        """``Settings`` is put together at its first use, since estimators import this package."""
        if name != "Settings":
            raise AttributeError(name)
        sections = {
            section: resolve_name(address)
            for estimator in Estimator
            for section, address in estimator.declaration.settings.items()
        }
        fields = {section: (model, model()) for section, model in sections.items()}
        return create_model(name, __base__=_SharedSettings, __module__=__name__, **fields)
