"""A year class of walleye, and the equations of Jensen (1999) that it lives by."""

from math import exp, expm1

import mesa

from lake_abm.cohorts.parameters import Food, Growth, Mortality

__all__ = ["YearClass", "feeding_level", "food_mg_m3", "growth_g_per_y", "natural_mortality_per_y"]


def food_mg_m3(stage: Food, number: float) -> float:
    """Eq. 2: the food that a stage's fish leave, K - g N."""
    return max(stage.food_mg_m3 - stage.depletion * number, 0.0)


def feeding_level(food: float, growth: Growth) -> float:
    """Eq. 2: Ivlev's share of the maximum ration, 1 - exp(-s_f food)."""
    return -expm1(-growth.feeding * food)


def growth_g_per_y(weight_g: float, food: float, growth: Growth) -> float:
    """Eq. 2: Ursin's growth, C f W^m - k W^n."""
    gain = growth.anabolism * feeding_level(food, growth) * weight_g**growth.anabolic_exponent
    return gain - growth.catabolism * weight_g**growth.catabolic_exponent


def natural_mortality_per_y(weight_g: float, mortality: Mortality) -> float:
    """Eq. 5: Peterson and Wroblewski's a W^-b, on dry weight."""
    return mortality.a * (mortality.dry_share * weight_g) ** -mortality.b


class YearClass(mesa.Agent):
    """`number` fish of one `age` and one `weight_g`. User code may change the number and the weight."""

    def __init__(self, model: mesa.Model, age: int, number: float, weight_g: float) -> None:
        super().__init__(model)
        self.age, self.number, self.weight_g = age, number, weight_g

    @property
    def mature(self) -> bool:
        """Whether it has reached the age of maturity."""
        return self.age >= self.model.parameters.life.maturity_age

    def spawn(self) -> float:
        """Eq. 3: the eggs of its females. Each fish loses their weight."""
        life = self.model.parameters.life
        eggs = life.eggs_per_g * self.number * self.weight_g / 2
        self.weight_g *= 1 - life.eggs_per_g * life.egg_g
        return eggs

    def live(self, years: float, food: float, patchiness: float = 1) -> float:
        """Eq. 2 and 4: die and grow for a short time. Returns the grams that are caught."""
        parameters = self.model.parameters
        fishing = parameters.fishing.mortality_per_y * (self.age >= parameters.fishing.first_age)
        total = fishing + patchiness * natural_mortality_per_y(self.weight_g, parameters.mortality)
        survivors = self.number * exp(-total * years)
        caught_g = (self.number - survivors) * self.weight_g * fishing / total if fishing else 0.0
        gain_g = years * growth_g_per_y(self.weight_g, food, parameters.growth)
        self.number, self.weight_g = survivors, max(self.weight_g + gain_g, parameters.life.egg_g / 10)
        return caught_g
