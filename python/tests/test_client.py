"""These need a Locus server at $LOCUS_SERVER, as scripts/check-clients starts one. The data is invented."""
import http.server
import os
import threading
import urllib.request
import uuid
from pathlib import Path

import geopandas
import numpy
import pandas
import pytest
from shapely.geometry import Point, box

import locus

TOWN = Path(__file__).parents[2] / "examples" / "town"


@pytest.fixture
def client():
    return locus.Client()


@pytest.fixture
def towns():
    return pandas.DataFrame({"x": [0.0, 3.0, 9.0], "y": [0.0, 4.0, 12.0], "Population": [1, 1, 5]},
                            index=["Ash", "007", "Oak, \"Upper\""])


def test_a_frame_goes_in_and_frames_come_out(client, towns, tmp_path):
    result = client.solve("p-median", demand=towns, count=numpy.int64(1))
    assert (result.outcome, result.objective) == ("optimal", 25)
    assert result.to_frame()["name"].tolist() == ["Oak, \"Upper\""]
    assert result.to_frame("assignment").to_dict("list") == {"site": [2, 2, 2], "travel": [15, 10, 0]}
    assert result.to_geoframe("site").crs is None
    assert "Mean trip" in result.summary()
    result.save(tmp_path / "report.html")
    assert "What the proof covers" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize("system", [4326, 27700])
def test_a_geoframe_keeps_its_system_and_all_its_digits(client, system):
    places = [Point(429561.54321, 433904.56789), Point(439000, 433000), Point(430000, 440000)]
    towns = geopandas.GeoDataFrame({"pop": [9, 1, 1]}, geometry=places, crs=27700).to_crs(system)
    site = client.solve("p-median", demand=towns, count=1).to_geoframe("site")
    assert site.crs.to_epsg() == system
    assert site.geometry[0].coords[0] == towns.geometry[0].coords[0]


def test_polygons_are_places_and_regions(client):
    squares = [box(430000, 433000, 431000, 434000), box(436000, 433000, 437000, 434000)]
    areas = geopandas.GeoDataFrame({"pop": [5, 1]}, geometry=squares, crs=27700)
    assert client.solve("ordered-median", points=areas).solution["location"] == pytest.approx([430500, 433500])
    for region in (areas.iloc[1:], areas.iloc[1:].to_crs(4326), squares[1]):
        located = client.solve("ordered-median", points=areas, region=region).to_frame()["location"][0]
        assert located == pytest.approx([436000, 433500], abs=20)


def test_a_matrix_may_have_no_way(client):
    matrix = numpy.array([[1, numpy.inf], [numpy.nan, 2]])
    result = client.solve("p-center", demand={"name": ["a", "b"]}, count=2, travel={"matrix": matrix})
    assert result.objective == 2


def test_a_fit_goes_into_a_plan_and_a_study(client):
    market = {"demand": TOWN / "areas.csv", "facilities": pandas.read_csv(TOWN / "stores.csv"), "chain": "Green"}
    fit = client.solve("calibration", **market, flows=pandas.read_csv(TOWN / "trips.csv", index_col=0))
    assert fit.to_frame("parameters").loc["decay_rate", "status"] == "estimated"
    plan = {**market, "candidates": TOWN / "plots.csv", "attraction": fit.solution["attraction"], "count": 2}
    table = client.study("maximum-capture", **plan, sweep={"setting": "count", "values": range(1, 4)}).wait()
    assert table["objective"].is_monotonic_increasing
    own = client.evaluate("maximum-capture", {"sites": [{"name": name} for name in table["site_names"][1]]}, **plan)
    assert own.feasible and own.objective == pytest.approx(table["objective"][1])


def test_faults_are_exceptions(client, towns):
    towns["pop 2010"] = [1, -4, 1]
    with pytest.raises(locus.InvalidProblem, match="could each be the weight"):
        client.solve("p-median", demand=towns, count=1)
    with pytest.raises(locus.InvalidProblem) as caught:
        client.solve("p-median", demand=locus.Table(towns, columns={"weight": "pop 2010"}), cuont=1)
    assert {fault.pointer for fault in caught.value.faults} == {"/problem/demand", "/problem/cuont"}
    with pytest.raises(locus.Refused) as missing:
        client.job(str(uuid.uuid4()))
    assert missing.value.status == 404


def test_waiting_shows_progress_and_can_time_out(client, capsys):
    rows = numpy.random.default_rng(1).random((4000, 2))
    job = client.submit("p-center", demand=pandas.DataFrame(rows, columns=["x", "y"]), count=60)
    with pytest.raises(TimeoutError):
        job.wait(timeout=1, progress=True)
    assert "\r[" in capsys.readouterr().err
    while not (job.state["progress"] or {}).get("objective"):
        job = client.job(job.id)
    job.cancel()
    assert job.wait().raw["stopped_by"] == "cancel"


class Flaky(http.server.BaseHTTPRequestHandler):
    """Passes each request on to the server. It loses the first reply, and answers the second with a 503."""

    requests = 0

    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        headers = {"Idempotency-Key": self.headers["Idempotency-Key"]}
        reply = urllib.request.urlopen(urllib.request.Request(os.environ["LOCUS_SERVER"] + self.path, body, headers))
        Flaky.requests += 1
        if Flaky.requests > 1:
            self.send_response(503 if Flaky.requests == 2 else reply.status)
            self.end_headers()
            self.wfile.write(reply.read())

    def log_message(self, *_):
        pass


def test_a_retry_makes_no_second_job(client):
    proxy = http.server.HTTPServer(("127.0.0.1", 0), Flaky)
    threading.Thread(target=proxy.serve_forever, daemon=True).start()
    name = str(uuid.uuid4())
    through = locus.Client(f"127.0.0.1:{proxy.server_port}")
    job = through.submit("ordered-median", name=name, points={"x": [0, 1], "y": [0, 1]})
    proxy.shutdown()
    proxy.server_close()
    assert Flaky.requests == 3
    assert [found.id for found in client.jobs(name=name)] == [job.id]
