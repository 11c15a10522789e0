"""Settings: the defaults, then ``HOME/fairpremia.toml``, then ``--set KEY=VALUE``."""

from fairpremia.settings.balance_sheets import BalanceSheetSettings
from fairpremia.settings.curve import CurveSettings
from fairpremia.settings.download import DownloadSettings
from fairpremia.settings.inputs import InputSettings
from fairpremia.settings.market import (
    DmsSettings,
    DuanSimonatoSettings,
    MarketSettings,
    RonnVermaSettings,
)
from fairpremia.settings.mcculloch import McCulloch1981Settings, McCulloch1985Settings
from fairpremia.settings.portfolios import CapitalSettings, HoldingsSettings, LaneGolenSettings
from fairpremia.settings.report import ReportSettings
from fairpremia.settings.section import Section
from fairpremia.settings.serve import ServeSettings


class Settings(Section):
    """Every setting, by section. The key ``curve.tax_rate`` is ``settings.curve.tax_rate``."""

    input: InputSettings = InputSettings()
    curve: CurveSettings = CurveSettings()
    mcculloch_1981: McCulloch1981Settings = McCulloch1981Settings()
    mcculloch_1985: McCulloch1985Settings = McCulloch1985Settings()
    lane_golen: LaneGolenSettings = LaneGolenSettings()
    balance_sheets: BalanceSheetSettings = BalanceSheetSettings()
    holdings: HoldingsSettings = HoldingsSettings()
    capital: CapitalSettings = CapitalSettings()
    market: MarketSettings = MarketSettings()
    ronn_verma: RonnVermaSettings = RonnVermaSettings()
    dms: DmsSettings = DmsSettings()
    duan_simonato: DuanSimonatoSettings = DuanSimonatoSettings()
    download: DownloadSettings = DownloadSettings()
    report: ReportSettings = ReportSettings()
    serve: ServeSettings = ServeSettings()
