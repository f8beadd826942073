"""Seeded random sequences of a user's actions. After each action, every link must equal a fresh computation.

The test keeps its own model of what the user entered, and never reads an input back from the layer.
To try more sequences, add to `SEEDS`. A failure lists the actions that led to it.
"""

import random
from dataclasses import dataclass, replace

import pytest
from qgis.core import QgsVectorLayer

import diffgeo

from ...support import SAMPLE_DEM
from .keeping import add_number_field, exported, make_permanent, places_of, reshape, save_edits
from .user import WGS84, canvas, converted, iface, project, values

SEEDS, STEPS, MOST_LINKS = (0, 1, 22), 25, 4
# How often each action is chosen. Saving is rare enough for unsaved edits to pile up.
WEIGHTS = {"draw": 4, "apply": 8, "edit_cell": 4, "move_vertex": 2, "reverse": 1, "undo": 4, "redo": 4}
WEIGHTS |= {"save": 2, "export": 1, "reopen": 1}
# What the user may enter, by the group of inputs that is entered together.
CHOICES = {
    "budget": {
        "tx_power_dbm": (17, 23, 30),
        "tx_gain_dbi": (0, 9, 24),
        "rx_gain_dbi": (0, 6, 19),
        "rx_feeder_loss_db": (0, 1.5),
        "sensitivity_dbm": (-96, -82),
    },
    "return": {"return_power_dbm": (12, 21), "return_sensitivity_dbm": (-99, -85)},
    "weather": {"rain_rate_mm_h": (22, 48), "target_availability_percent": (99.9, 99.99)},
    "antenna": {"azimuth_deg": (0, 130, 300), "beamwidth_deg": (60, 120), "tilt_deg": (0, 4)},
    "method": {"method": ("delta-bullington", "deygout", "rounded-itu", "itm", "p1812")},
    "heights": {"tx_height_m": (10, 32, 85), "rx_height_m": (4, 10, 27.5)},
    "frequency": {"frequency_mhz": (900, 2400, 5800)},
}
CELLS = CHOICES["budget"] | CHOICES["heights"] | CHOICES["frequency"] | CHOICES["method"]
CELLS["rain_rate_mm_h"] = CHOICES["weather"]["rain_rate_mm_h"]
# A new project's values. Any other input is the library's default.
NEW_PROJECT = {"frequency_mhz": 2400, "tx_height_m": 10, "rx_height_m": 10, "method": "delta-bullington"}
# The warnings are left out, because the plugin rewords them.
RESULTS = [name for name in diffgeo.FIELDS if name != "warnings"]
AT_EITHER_END = [(f"tx_{name}", f"rx_{name}") for name in ("height_m", "gain_dbi", "feeder_loss_db")]
AT_EITHER_END += [(name, f"rx_{name}") for name in CHOICES["antenna"]]
OF_EACH_DIRECTION = [("tx_power_dbm", "return_power_dbm"), ("sensitivity_dbm", "return_sensitivity_dbm")]


@dataclass(frozen=True)
class Link:
    """What the user entered for one link. Its ends are (lat, lon)."""

    tx: tuple
    rx: tuple
    inputs: dict

    def value(self, name):
        return self.inputs[name] if name in self.inputs else getattr(diffgeo.LinkParameters(None), name)

    def analyze(self, dem):
        inputs = dict(self.inputs)
        params = diffgeo.LinkParameters(inputs.pop("frequency_mhz") * 1e6, **inputs)
        ends = (diffgeo.Site(lat=lat, lon=lon) for lat, lon in (self.tx, self.rx))
        return diffgeo.analyze(dem.profile(*ends), params)

    def reversed(self):
        """Swap the ends' values. A power or a sensitivity with no counterpart stays with the direction."""
        pairs = AT_EITHER_END + [pair for pair in OF_EACH_DIRECTION if self.value(pair[1]) is not None]
        other = dict(pairs) | {second: first for first, second in pairs}
        inputs = {other.get(name, name): value for name, value in self.inputs.items()}
        return Link(self.rx, self.tx, inputs)


class Sequence:
    """Does each action in the window and in the model. `log` says what has been done."""

    def __init__(self, user, seed, folder):
        self.user, self.random, self.folder = user, random.Random(seed), folder
        self.dem, self.log = diffgeo.open_dem(SAMPLE_DEM), []
        self.defaults, self.links = dict(NEW_PROJECT), []
        # The links as they were before each undo step, and as they were before each undo.
        self.past, self.future = [], []

    @property
    def layer(self):
        return self.user.links

    def act(self):
        impossible = {"draw": len(self.links) >= MOST_LINKS, "undo": not self.past, "redo": not self.future}
        impossible["save"] = not self.past
        names = [name for name in WEIGHTS if not impossible.get(name, not self.links)]
        (name,) = self.random.choices(names, [WEIGHTS[each] for each in names])
        self.log.append(name)
        getattr(self, name)()
        self.check(self.layer)

    def check(self, layer):
        assert len(list(layer.getFeatures())) == len(self.links)
        for link in self.links:
            stored, fresh = values(self.feature_of(link, layer)), link.analyze(self.dem)
            for name in RESULTS:
                # A result that no link has needs no field.
                assert stored.get(name) == pytest.approx(getattr(fresh, name), abs=1e-6), (name, link)

    def feature_of(self, link, layer):
        ends = pytest.approx(link.tx + link.rx, abs=1e-9)
        (feature,) = [each for each in layer.getFeatures() if places_of(layer, each) == ends]
        return feature

    def note(self, detail):
        self.log[-1] += f" {detail}"

    def record(self, old=None, new=None):
        """One undo step, which may replace a link or add one."""
        self.past, self.future = [*self.past, self.links], []
        self.links = [each for each in self.links if each is not old] + ([new] if new else [])

    def pick_link(self):
        link = self.random.choice(self.links)
        self.note(f"link {self.links.index(link)}")
        return link, self.feature_of(link, self.layer).id()

    def pick_place(self):
        return self.random.uniform(36.24, 36.36), self.random.uniform(-84.32, -84.14)

    def enter_group(self, group):
        """Type random values into the dock, and return them."""
        entered = {name: self.random.choice(options) for name, options in CHOICES[group].items()}
        self.note(entered)
        if group == "method":
            self.user.choose("method", entered["method"])
        else:
            self.user.enter(**{name.replace("_mhz", "_hz"): value for name, value in entered.items()})
        return entered

    def draw(self):
        # Starting the tool shows the defaults for new links, which must not reach the links that exist.
        iface.actionPan().trigger()
        self.user.press("draw")
        if self.random.random() < 0.4:
            self.defaults |= self.enter_group(self.random.choice(list(CHOICES)))
        places = self.pick_place(), self.pick_place()
        ends = [self.under_cursor(each) for each in places]
        self.user.draw(*places)
        self.record(new=Link(*ends, dict(self.defaults)))

    def under_cursor(self, place):
        """Return the position of the pixel that is clicked."""
        point = canvas.getCoordinateTransform().toMapCoordinates(self.user.pixel(place))
        point = converted(point, canvas.mapSettings().destinationCrs(), WGS84)
        return point.y(), point.x()

    def apply(self):
        link, fid = self.pick_link()
        self.layer.removeSelection()
        self.layer.selectByIds([fid])
        self.user.wait()
        entered = self.enter_group(self.random.choice(["budget", *CHOICES]))
        if any(link.value(name) != value for name, value in entered.items()):
            self.user.press("apply")
            self.record(link, replace(link, inputs=link.inputs | entered))

    def edit_cell(self):
        (link, fid), name = self.pick_link(), self.random.choice(list(CELLS))
        value = self.random.choice([each for each in CELLS[name] if each != link.value(name)])
        self.note({name: value})
        if name not in self.layer.fields().names():
            add_number_field(self.user, self.layer, name)
            self.record()
        self.user.edit(self.layer, fid, **{name: value})
        self.record(link, replace(link, inputs=link.inputs | {name: value}))

    def move_vertex(self):
        link, fid = self.pick_link()
        moved = replace(link, **{self.random.choice(["tx", "rx"]): self.pick_place()})
        reshape(self.user, self.layer, fid, moved.tx, moved.rx)
        self.record(link, moved)

    def reverse(self):
        link, fid = self.pick_link()
        reshape(self.user, self.layer, fid, link.rx, link.tx)
        self.record(link, link.reversed())

    def undo(self):
        self.user.undo(self.layer)
        self.future.append(self.links)
        self.links = self.past.pop()

    def redo(self):
        self.user.redo(self.layer)
        self.past.append(self.links)
        self.links = self.future.pop()

    def save(self):
        save_edits(self.user, self.layer)
        self.past, self.future = [], []
        if self.layer.providerType() == "ogr":
            self.check(QgsVectorLayer(self.layer.source()))

    def export(self):
        # QGIS refuses to export the `fid` of an unsaved feature, which holds the text "Autogenerate".
        copy = exported(self.layer, self.folder / f"export_{len(self.log)}.gpkg", without=["fid"])
        self.check(copy)
        project.removeMapLayer(copy)

    def reopen(self):
        if self.layer.providerType() == "memory":
            # A project does not store the features of a scratch layer.
            make_permanent(self.user, self.layer, self.folder / "permanent.gpkg")
        elif self.past:
            self.save()
        file, extent = str(self.folder / "project.qgz"), canvas.extent()
        assert project.write(file)
        self.user.close_project()
        assert project.read(file)
        canvas.setExtent(extent)
        self.user.wait()
        self.past, self.future = [], []


@pytest.mark.parametrize("kind", ["scratch", "geopackage"])
@pytest.mark.parametrize("seed", SEEDS)
def test_each_link_equals_a_fresh_computation(user, tmp_path, seed, kind):
    user.press(f"new_{kind}", tmp_path / "links.gpkg" if kind == "geopackage" else None)
    sequence = Sequence(user, f"{kind} {seed}", tmp_path)
    try:
        for _ in range(STEPS):
            sequence.act()
        sequence.log.append("save and reopen")
        if sequence.past:
            sequence.save()
            sequence.check(sequence.layer)
        sequence.reopen()
        sequence.check(sequence.layer)
    finally:
        # pytest shows this only for a failure.
        print(*sequence.log, user.messages, sep="\n")
