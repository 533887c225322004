"""The pipeline's peer: mlforecast with LightGBM, from the same measurements to 72 hours with an 80% interval.

With --test-from it fits on the hours before that time, and prints its errors on the later ones as JSON.
"""

import argparse
import json
import resource
import sys

import pandas as pd
from lightgbm import LGBMRegressor
from mlforecast import MLForecast
from mlforecast.lag_transforms import RollingMean
from mlforecast.utils import PredictionIntervals

HOURS = 72
LAGS = [1, 2, 3, 6, 12, 24, 48, 168]
MEANS = [6, 24, 72, 168]
CONFORMAL_WINDOWS = 20
SCORED_LEADS = [1, 6, 12, 24, 48, 72]
# For the files that have no header.
AIRNOW_COLUMNS = (
    "Site,Parameter,Date (LT),Year,Month,Day,Hour,NowCast Conc.,AQI,AQI Category,Raw Conc.,Conc. Unit,Duration,QC Name"
).split(",")


def read_pm25(path: str) -> pd.Series:
    rows = pd.read_csv(path)
    if "pm25" in rows:
        return rows.set_index(pd.to_datetime(rows["time"], utc=True))["pm25"]
    # AirNow stamps the end of the hour, in Hanoi's time.
    if "QC Name" not in rows:
        rows = pd.read_csv(path, names=AIRNOW_COLUMNS)
    rows = rows[rows["QC Name"] == "Valid"]
    local = pd.to_datetime(rows["Date (LT)"], format="%Y-%m-%d %I:%M %p")
    return rows.set_index((local - pd.Timedelta(hours=8)).dt.tz_localize("UTC"))["Raw Conc."]


def forecaster() -> MLForecast:
    return MLForecast(
        models={"pm25": LGBMRegressor(n_estimators=100, verbose=-1)},
        freq="h",
        lags=LAGS,
        lag_transforms={1: [RollingMean(hours) for hours in MEANS]},
        date_features=["hour", "dayofweek", "month"],
    )


def without_gaps(pm25: pd.Series) -> pd.DataFrame:
    """mlforecast takes no missing value, so a gap repeats the reading before it."""
    return pd.DataFrame({"unique_id": "city", "ds": pm25.index, "y": pm25.ffill().to_numpy()})


def forecast(pm25: pd.Series) -> pd.DataFrame:
    intervals = PredictionIntervals(n_windows=CONFORMAL_WINDOWS, h=HOURS)
    model = forecaster().fit(without_gaps(pm25), max_horizon=HOURS, prediction_intervals=intervals)
    return model.predict(HOURS, level=[80])


def errors(pm25: pd.Series, cut: pd.Timestamp) -> dict[int, float]:
    """The MAE by lead, over the base hours that have a reading and an outcome."""
    model = forecaster().fit(without_gaps(pm25[pm25.index < cut]), max_horizon=HOURS)
    # A row of features is labelled by the first hour that it forecasts.
    rows = forecaster().preprocess(without_gaps(pm25)).set_index("ds").shift(-1, freq="h")
    inputs = rows.loc[(rows.index >= cut) & pm25.reindex(rows.index).notna(), model.ts.features_order_]
    direct = model.models_["pm25"]
    return {
        lead: (pm25.shift(-lead)[inputs.index] - direct[lead - 1].predict(inputs)).abs().mean() for lead in SCORED_LEADS
    }


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("files", nargs="+")
    parser.add_argument("--test-from", type=pd.Timestamp)
    arguments = parser.parse_args()
    readings = pd.concat(map(read_pm25, arguments.files))
    pm25 = readings[readings >= 0].groupby(level=0).mean().tz_localize(None).asfreq("h")
    if arguments.test_from:
        print(json.dumps(errors(pm25, arguments.test_from.tz_localize(None))))
    else:
        print(forecast(pm25).to_string())
    print("peak", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, file=sys.stderr)


if __name__ == "__main__":
    main()
