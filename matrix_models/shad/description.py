"""The shad model in words, for `fishsim describe`. It follows `ShadModel.run`."""

from fishcore.description import Description
from matrix_models.shad import curves

__all__: list[str] = []

DESCRIPTION = Description(
    entities=(
        "The model has no individuals and no space. Its state is the number of fish in each of `mesh.points` equal "
        "bins of length, from `mesh.lower_mm` to `mesh.upper_mm`."
    ),
    schedule={
        "census": "The numbers in each bin are recorded. All that follows is worked out from these numbers.",
        "eggs": "Each fish has `eggs_per_female` for its length, of which a share `eggs.viable` are viable.",
        "density": (
            "The density of age-0 fish is a thousandth of the viable eggs of all fish. If `age0.spawners_only` is "
            "true, it counts only the share `eggs.spawning` of them."
        ),
        "recruitment": (
            "A share `eggs.spawning` of the fish spawn, and their viable eggs survive by `age0_survival` at that "
            "density. The survivors join the next census with normal lengths, of mean `recruits.mean_mm` and standard "
            "deviation `recruits.sd_mm`."
        ),
        "survival": "The fish of the census survive the year by `survival`, at their present length.",
        "growth": "The survivors' new lengths are normal about `next_length_mm`, with the deviation `growth.sd_mm`.",
    },
    start=(
        "Given a file of `lengths`, the model starts from its first year's counts. Otherwise it starts with "
        "`start.abundance` fish, whose lengths are normal with the mean `start.mean_mm` and the standard deviation "
        "`start.sd_mm`."
    ),
    stochasticity="The model draws no random numbers. Its spreads of length are densities, which are projected whole.",
    collectives="There are none. The population is a distribution of lengths.",
    equations=(curves.survival, curves.next_length_mm, curves.eggs_per_female, curves.age0_survival),
)
