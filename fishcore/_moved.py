"""The import paths of earlier releases, each with the module that has taken its place."""

_GROUPS = {
    "engine": "agents daily population tables _calendar _checkpoints _compiled _state",
    "biology": "bioenergetics feeding weather",
    "files": "readers runs _recipe _writing",
    "experiments": "calibration scorecard sweeps _workers",
}
MOVED = {name: f"{group}.{name.lstrip('_')}" for group, names in _GROUPS.items() for name in names.split()}
MOVED["_palette"] = "palette"
