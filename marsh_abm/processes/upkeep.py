"""The rest of an animal's hour, once it has moved and fed. The steps share one pass over the rows, which is quicker."""

from fishcore.compiling.compiled import Array, Records
from fishcore.compiling.tasks import Task, parallel, rows_of
from fishcore.compiling.team import Team
from marsh_abm.community import Community, FishColumns
from marsh_abm.environment.conditions import Environment
from marsh_abm.names import BACKGROUND, STAGE_HOURS
from marsh_abm.processes.growth import respire
from marsh_abm.processes.mortality import Ebb, background_loss, die, ebb_of, reach_water
from marsh_abm.processes.spawning import advance_brood, brood_progress_per_h
from marsh_abm.tables import Sample

__all__: list[str] = []


def finish_hour(team: Team, community: Community, environment: Environment, zone: Array, sample: Sample) -> None:
    """Each animal respires, may die, is counted, ripens its brood, and follows the tide, which must have turned.

    `zone` is that of each cell before it turned.
    """
    tasks = community.parts
    rates = environment.metabolism / 24, community.background_share, brood_progress_per_h(community, environment)
    ebb, lost = ebb_of(community, environment), team.tally(community.lost, tasks)
    cells = environment.habitat, zone
    team.run(_finish_hour, tasks, community.fish.columns, community.traits, cells, rates, sample, ebb, lost)


@parallel
def _finish_hour(
    task: Task,
    fish: FishColumns,
    traits: Records,
    cells: tuple[Array, Array],
    rates: tuple[Array, Array, Array],
    sample: Sample,
    ebb: Ebb,
    lost: Array,
) -> None:
    (habitats, zones), (share_of_day, dying, progress) = cells, rates
    for i in rows_of(task, len(fish.id)):
        cell, species = fish.cell[i], fish.species[i]
        habitat, guild = habitats[cell], traits[species].guild
        respire(fish, i, share_of_day[habitat])
        usual = dying[species, fish.stage[i], zones[cell]]
        die(fish, i, background_loss(usual, species, fish.length_mm[i]), BACKGROUND, lost, task.number)
        sample.by_habitat[task.number, species, habitat] += fish.worth[i]
        if sample.is_high_tide:
            sample.by_ring[task.number, species, sample.ring_of_cell[cell]] += 1 / STAGE_HOURS * fish.worth[i]
        advance_brood(fish, i, progress[species, habitat])
        if not ebb.accessible[guild, cell]:
            reach_water(fish, i, guild, ebb, lost, task.number)
