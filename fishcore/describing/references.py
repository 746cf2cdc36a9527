"""The works that a description cites. Full citations are those of `CITATION.cff`, which a wheel does not hold."""

import re
from collections.abc import Iterable, Iterator

from fishcore.describing.markdown import text

__all__: list[str] = []

IN_FULL = {
    "Bennie, Erickson, Peirce and Sandland": (
        "Bennie, B., R. Erickson, J. Peirce and G. Sandland. An investigation of integral projection models utilizing "
        "density-dependent survival and growth in gizzard shad. Unpublished draft."
    ),
    "Bolduc (2006)": (
        "Bolduc, M. B. 2006. Long-term effects of habitat and management changes on steelhead production: results from "
        "an individual-based model. Master of Science thesis, Worcester Polytechnic Institute."
    ),
    "Deslauriers et al. (2017)": (
        "Deslauriers, D., S. R. Chipps, J. E. Breck, J. A. Rice and C. P. Madenjian. 2017. Fish Bioenergetics 4.0: an "
        "R-based modeling application. Fisheries 42(11): 586-596. doi:10.1080/03632415.2017.1377558"
    ),
    "Jensen (1999)": (
        "Jensen, A. L. 1999. Using simulation to verify life history relations indicated by time series analysis. "
        "John Wiley & Sons."
    ),
    "Sable (2007)": (
        "Sable, S. E. 2007. A comparison of individual-based and matrix projection models applied to fish population "
        "and community dynamics. Dissertation, Louisiana State University."
    ),
    "Sable and Rose": (
        "Sable, S. E. and K. A. Rose. Simulating predator-prey dynamics of walleye and yellow perch in Oneida Lake: an "
        "assessment of multispecies matrix projection models. Book chapter."
    ),
}
_AUTHORS = r"[A-ZÀ-Þ][^\W\d_]+(?:-[^\W\d_]+)?"
_CITED = re.compile(
    rf"\b({_AUTHORS}(?: (?:and|&) {_AUTHORS}| et al\.)?)(?:'s)? "
    r"(?:\(((?:1[89]|20)\d\d[a-z]?)[),;]|((?:1[89]|20)\d\d[a-z]?)(?=[),;]))"
)


def cited_in(written: str) -> set[str]:
    """Each work that is cited by author and year, as `Author (year)`, and each of `IN_FULL` that has no year."""
    written = " ".join(written.split())
    dated = {f"{authors} ({year or bare})" for authors, year, bare in _CITED.findall(written)}
    return dated | {name for name in IN_FULL if name in written}


def references(description: str, by_fishsim: str, by_user: Iterable[str]) -> Iterator[str]:
    """A work is given in full only if fishsim's own text cites it, since a user's may be another of the same name."""
    known = cited_in(by_fishsim) & IN_FULL.keys()
    yield "The fishsim developers. fishsim (software), at the version above."
    yield from (text(IN_FULL[name]) for name in sorted(known))
    if own := sorted(set(by_user)):
        yield "These are the sources of the values that were set for this run, as they were given."
        yield "\n".join(f"- {text(source)}" for source in own)
    yield "These are cited by author and year only, since fishsim holds no more. Complete them from the originals."
    yield "\n".join(f"- {text(name)}" for name in sorted(cited_in(description) - known - cited_in("; ".join(own))))
