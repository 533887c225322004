"""The pipeline's peer: a plain script from the same files to three forecasts. The last file is the weather."""

import resource
import sys

import lightgbm
import pandas as pd

LAGS = [1, 2, 3, 4, 5, 6, 9, 12, 18, 24, 36, 48, 72, 168]
WINDOWS = [3, 6, 12, 24, 48, 168]
HORIZONS = [6, 12, 24]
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


def features_of(pm25: pd.Series, weather: pd.DataFrame) -> pd.DataFrame:
    columns = {"pm25": pm25, "hour": pm25.index.hour, "weekday": pm25.index.weekday, "month": pm25.index.month}
    for lag in LAGS:
        columns[f"lag_{lag}"] = pm25.shift(lag)
    for window in WINDOWS:
        for statistic in ["mean", "std", "min", "max"]:
            columns[f"{statistic}_{window}"] = pm25.rolling(window, min_periods=1).agg(statistic)
    for name, values in weather.items():
        columns[name] = values
        for lag in [3, 6, 24]:
            columns[f"{name}_lag_{lag}"] = values.shift(lag)
        for window in [6, 24]:
            columns[f"{name}_mean_{window}"] = values.rolling(window, min_periods=1).mean()
    return pd.DataFrame(columns)


def main(*paths: str) -> None:
    *measurements, weather_path = paths
    pm25 = pd.concat(map(read_pm25, measurements)).groupby(level=0).mean().asfreq("h")
    weather = pd.read_csv(weather_path)
    weather = weather.set_index(pd.to_datetime(weather["time"], utc=True)).select_dtypes("number").reindex(pm25.index)
    features = features_of(pm25, weather)
    for horizon in HORIZONS:
        target = pm25.shift(-horizon)
        known = pm25.notna() & target.notna()
        settings = {"num_leaves": 31, "learning_rate": 0.05, "verbose": -1}
        model = lightgbm.train(settings, lightgbm.Dataset(features[known], target[known]), num_boost_round=300)
        print(f"{horizon} h: {model.predict(features.tail(1))[0]:.1f} from {features.shape[1]} features")
    print("peak", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, file=sys.stderr)


if __name__ == "__main__":
    main(*sys.argv[1:])
