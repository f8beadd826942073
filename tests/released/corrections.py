"""Results that were corrected after a release. A test undoes just these, and then allows no difference."""

from importlib import import_module


def _free_space_over_the_ground_distance(monkeypatch, core):
    methods = import_module(f"{core}.propagation.methods")

    def free_space_db(analysis):
        return methods.free_space_loss_db(analysis.obstacle.distance_m, analysis.wave.wavelength_m)

    monkeypatch.setattr(methods.HorizonAnalysis, "free_space_db", property(free_space_db))


def _no_record_for_a_link_that_fails(monkeypatch, core):
    monkeypatch.setattr(import_module(f"{core}.links.batch"), "record_of_failed", lambda *_: {})


def _no_wider_range_for_a_low_antenna(monkeypatch, core):
    monkeypatch.setattr(import_module(f"{core}.propagation.likely"), "lowness", lambda height_m: 0 * height_m)


_AFTER_BOTH = [_no_record_for_a_link_that_fails, _no_wider_range_for_a_low_antenna]
_AS_RELEASED = {"6072d12": [_free_space_over_the_ground_distance, *_AFTER_BOTH], "73eed9c": _AFTER_BOTH}


def undo_corrections(release, monkeypatch, core="diffgeo"):
    """`core` names the package, since the plugin has a copy of its own."""
    for undo in _AS_RELEASED.get(release.name, ()):
        undo(monkeypatch, core)
