"""The all-risk premium, and the fund that bears its losses."""

from pathlib import Path
from typing import Any

from pydantic import Field, model_validator

from fairpremia.errors import InputError
from fairpremia.settings.section import Section


class AllRiskSettings(Section):
    deposit_beta: float = Field(default=0.40, ge=0, le=1)
    """The share of a move in market rates that deposit rates follow."""

    deposit_cost: float = Field(default=0.013, ge=0, le=0.2)
    """The yearly cost of keeping deposits, other than interest and net of fees, as a decimal."""

    deposit_decay: float = Field(default=0.10, gt=0, le=10)
    """The share of deposits that leaves in an ordinary year."""

    sale_discount: float = Field(default=0.10, ge=0, le=1)
    """The share of a loan's value that is lost when it is sold in a run, or after a closing."""

    scare_rate: float = Field(default=0.05, ge=0, le=1)
    """The chance in a year that depositors judge banks at market value. It is a judgement, and
    the rate and run parts are in proportion to it."""

    insured_only: bool = False
    """Let uninsured depositors bear their share of a closed bank's loss. If false, the fund bears
    it all, as in 2023."""

    calibration: Path | None = None
    """A table written by `fairpremia calibrate`, to use in place of the one fitted to US banks.
    In `fairpremia.toml`, a relative path starts from the home."""

    coefficients: str | None = None
    """Filled with that file's text, so that each version records the table it used."""

    @model_validator(mode="before")
    @classmethod
    def _read_calibration(cls, values: Any) -> Any:
        if not isinstance(values, dict) or not (
            values.get("calibration") or values.get("coefficients")
        ):
            return values
        from fairpremia.models.all_risk.credit import Calibration

        file, text = values.get("calibration"), values.get("coefficients")
        try:
            text = text or Path(str(file)).read_text(encoding="utf-8-sig")
            return {**values, "coefficients": Calibration.from_csv(str(text)).to_csv()}
        except OSError as error:
            problem = (error.strerror or "it cannot be read").lower()
        except UnicodeDecodeError:
            problem = "it is not text"
        except InputError as error:
            problem = str(error)
        raise InputError(
            f"all_risk.calibration names {file}, but {problem}. Write a table with `fairpremia "
            "calibrate --out FILE`, or unset it to use the shipped one."
        )


class FundSettings(Section):
    correlation: float = Field(default=0.12, ge=0, le=0.9)
    """Between banks' credit risks. The default is Basel II's lowest for exposures to banks."""

    tail: float = Field(default=0.99, ge=0.5, le=0.999)
    """The fund holds capital for its mean loss in the years beyond this quantile."""

    cost_of_capital: float = Field(default=0.06, ge=0, le=1)
    """The yearly return that this capital must earn. At 0 there is no risk charge."""

    paths: int = Field(default=100_000, ge=1_000, le=1_000_000)
    """Simulated years at each date."""
