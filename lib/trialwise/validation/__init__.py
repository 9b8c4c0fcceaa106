"""The calibration study: how often each interval and test is wrong, in synthetic trials."""

from trialwise.validation._calibration import Calibration, calibrate, recorded

__all__ = ["Calibration", "calibrate", "recorded"]
