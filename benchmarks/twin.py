"""Copy a running engine into the plain Mesa model, and compare the two after an hour."""

from collections.abc import Callable
from copy import deepcopy
from functools import cache

import numpy as np

from benchmarks.plain_mesa import VICTIMS, Animal, Cell, PlainMarsh
from fishcore.compiling.compiled import Array
from marsh_abm import MarshModel
from marsh_abm.names import POOLS, SPECIES, STAGES, TIDES
from marsh_abm.processes.turns import RUN, SEARCH_BITS, Turns

_COMPARED = ("worth", "eaten_g", "eaten_j", "respired_j", "brood_progress")
_COPIED = (*_COMPARED, "weight_g", "length_mm", "max_ration_g", "respiration_j")


def plain_twin(engine: MarshModel) -> PlainMarsh:
    """The engine's state and its next hour's random draws, at any hour but the day's first."""
    parameters, lattice, community = engine.parameters, engine.lattice, engine.community
    next_stage, wet_next, _ = deepcopy(engine.environment._tide).advance(engine.environment.hours + 1)
    plain = PlainMarsh(parameters, _cells(engine, wet_next), engine.day, engine.hour, TIDES[next_stage])
    rng_before = engine.fish_rng.bit_generator.state
    turns = engine.process("marsh_hours").draw_turns(engine)
    engine.fish_rng.bit_generator.state = rng_before

    fish, searches, search = community.fish.columns, engine.process("marsh_hours").searches, _searcher(engine)
    for row in one_by_one(turns, fish.cell):
        pick = (int(turns.salt[0]) * row + int(turns.salt[1])) % 2**64 >> 64 - SEARCH_BITS
        code, stage_name = fish.species[row], STAGES[fish.stage[row]]
        kind = parameters.species[code]
        stage = kind.adult if stage_name == "adult" and kind.adult else kind.juvenile
        diet = getattr(kind, stage_name)
        scale = stage.half_saturation_scale * getattr(diet, "half_saturation_ratio", 1)
        constants = {
            prey: k * (getattr(parameters, prey).as_prey_scale if prey in VICTIMS else scale)
            for prey, k in diet.half_saturation_g.items()
        }
        place = int(fish.length_mm[row] > searches.fast_above_mm), engine.environment.habitat[fish.cell[row]]
        animal = Animal(
            plain,
            row=row,
            species=SPECIES[code],
            kind=kind,
            pelagic=SPECIES[code] in ("inland_silverside", "bay_anchovy"),
            half_saturation=constants,
            mortality_per_h=stage.mortality_per_h,
            assimilation=float(community.assimilation[code]),
            desired_g=kind.desired_weight_g[0 if fish.young_of_year[row] else 1],
            search=search(pick, searches.start[place], searches.stop[place]),
            **{name: float(getattr(fish, name)[row]) for name in _COPIED},
        )
        plain.grid.place_agent(animal, lattice.position(int(fish.cell[row])))
    return plain


def one_by_one(turns: Turns, cells: Array) -> list[int]:
    """The rows in a single order, in which one thread with no tiles would get the engine's result."""
    shares = len(turns.to_move.sequence)
    rows: list[int] = []
    for share in turns.to_move.sequence.tolist():
        own = range(len(cells) * share // shares, len(cells) * (share + 1) // shares)
        for run in turns.runs.tolist():
            rows += own[RUN * run : RUN * (run + 1)][:: -1 if turns.backward else 1]
    place = np.argsort(turns.tiles.sequence)[turns.tiles.of_cell[cells]]
    return sorted(rows, key=place.__getitem__)


def disagreement(engine: MarshModel, plain: PlainMarsh) -> dict[str, float]:
    """The number of animals in different cells, and the largest relative difference in each quantity."""
    fish, lattice = engine.population.columns, engine.lattice
    animals = sorted(plain.agents, key=lambda animal: animal.row)
    pairs = {name: (getattr(fish, name), [getattr(animal, name) for animal in animals]) for name in _COMPARED}
    pools_g = engine.environment.prey.biomass_g[[lattice.cell(*pos) for pos in plain.cells]]
    pairs["prey"] = pools_g, [list(cell.prey.values()) for cell in plain.cells.values()]
    differences = {name: float(np.max(abs(a - b) / np.maximum(abs(a), 1e-12))) for name, (a, b) in pairs.items()}
    return {"cells": float(np.sum(fish.cell != [lattice.cell(*animal.pos) for animal in animals])), **differences}


def _cells(engine: MarshModel, wet_next: Array) -> dict[tuple[int, int], Cell]:
    environment, lattice, danger = engine.environment, engine.lattice, engine.process("marsh_hours").danger
    cells = {}
    for x, y in np.ndindex(lattice.width, lattice.height):
        number = lattice.cell(x, y)
        habitat = int(environment.habitat[number])
        prey = dict(zip(POOLS, environment.prey.biomass_g[number].tolist(), strict=True))
        wet = bool(environment.flooding.wet[number]), bool(wet_next[number])
        cell = Cell(habitat, float(environment.oxygen_mg_l[habitat]), *wet, prey)
        for guild, pelagic in enumerate((False, True)):
            cell.seaward[pelagic] = lattice.position(int(environment.seaward[guild, number]))
            if environment.accessible[guild, number]:
                cell.open_to.add(pelagic)
        for victim, species in enumerate(VICTIMS):
            cell.danger[species] = float(danger.longest_mm[victim, number]), float(danger.survival[victim, number])
        cells[x, y] = cell
    return cells


def _searcher(engine: MarshModel) -> Callable[..., list[tuple[int, int]]]:
    """One of the engine's shuffled neighbourhoods, as steps east and north."""
    lattice = engine.lattice

    @cache
    def search(pick: int, start: int, stop: int) -> list[tuple[int, int]]:
        offsets = engine.process("marsh_hours").searches.offsets[pick, start:stop].tolist()
        return [lattice.position(lattice.cell(0, 0) + offset) for offset in offsets]

    return search
