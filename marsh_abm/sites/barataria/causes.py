"""Why the site misses what it does, by a pattern that a row's quantity matches. The first match counts."""

__all__: list[str] = []

LIKELY_CAUSES = {
    "inland_silverside: per m2": "The samples had nearly all their silversides on the marsh. Ours keep to the water "
    "beside it, and the fit splits the difference.",
    "(grass_shrimp|sheepshead_minnow|gulf_killifish): % of the catch": "The seines caught the marsh's residents mostly "
    "in winter and spring, probably as low water drove them off it. Ours are most numerous after their summer's "
    "arrivals, and we count young that a seine would miss.",
    "% of the catch": "Each species' young arrive in one season, which we assumed, and we count sizes that a seine "
    "would miss.",
    "drowning: brown_shrimp": "Ours stay for only about two months, and the bay sends as many whatever becomes of the "
    "marsh. They do nearly as well in the shallow water that it leaves, since stems only halve their risk.",
    "": "Not established.",
}
