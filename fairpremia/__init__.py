"""What each bank's deposit insurance is worth once interest-rate risk is priced."""

__version__ = "0.1.0"
