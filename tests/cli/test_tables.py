import json

import pandas as pd
from pytest import approx

from core.cli.tables import divert, regress
from core.storage.library import DATA


def printed(command, frame, tmp_path, capsys, **flags):
    frame.to_csv(tmp_path / "t.csv", index=False)
    command(tmp_path / "t.csv", as_json=True, **flags)
    return json.loads(capsys.readouterr().out)


def test_divert_converts_what_a_heading_gives_a_unit(tmp_path, capsys):
    clean = pd.DataFrame(
        {"ride": [30, 50], "wait": 10, "fare": 2, "drive": 16, "car_walk": 4, "fuel": 2, "trips": 9}
    )
    odd = clean.assign(ride_seconds=clean.ride * 60, fare_cents=200).drop(columns=["ride", "fare"])
    found = printed(divert, odd, tmp_path, capsys, column=["ride=ride_seconds", "fare=fare_cents"])
    assert found["rows"] == printed(divert, clean, tmp_path, capsys)["rows"]
    assert "converted from seconds" in found["notes"][0]


def test_regress_converts_counts_in_thousands(tmp_path, capsys):
    clean = pd.read_csv(DATA / "lectures/chennai.csv")
    odd = clean.assign(bus_trips=clean.bus_trips / 1000).rename(
        columns={"bus_trips": "bus (thousands)"}
    )
    found = printed(regress, odd, tmp_path, capsys, column=["bus_trips=bus (thousands)"])
    assert found["coefficients"]["constant"]["value"] == approx(1.221870, abs=1e-6)
