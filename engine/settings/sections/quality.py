"""AutoPyLoT's quality control. Its tests are on for hos-ar, and for any other picker once they are set."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from ..declare import About, Duration, Margin, NotNegative, Positive, Rising, Section

P_TIME_ERRORS = (0.06, 0.12, 0.24, 0.48)
S_TIME_ERRORS = (0.1, 0.2, 0.4, 0.8)


def _four_or_none(values: tuple[float, ...]) -> tuple[float, ...]:
    if len(values) not in (0, 4):
        raise ValueError("it needs four numbers, for weights 0 to 3")
    return values


def _test(meaning: str, hos_ar: Any, unit: str = "") -> About:
    return About(f"{meaning}; 0 is off", unit, by_method={"hos-ar": hos_ar})


Spans = tuple[Duration, Margin, Duration, Duration]
TimeErrors = Annotated[tuple[Positive, ...], Rising, AfterValidator(_four_or_none)]


class Quality(Section):
    """Tests, weights and first motions, for every picker."""

    table = "quality"

    tsnrz: Annotated[Spans, About("P's tnoise, tsafety, tsignal and tslope", "s")] = (3.0, 0.1, 1.0, 0.5)
    tsnrh: Annotated[Spans, About("S's tnoise, tsafety, tsignal and tslope", "s")] = (2.0, 0.2, 1.5, 1.0)
    tnoise: Annotated[Duration | None, About("The noise window, in place of that in tsnrz and tsnrh", "s")] = None
    tsafety: Annotated[
        Margin | None, About("The gap from the noise window to the pick, likewise", "s", ("tsafetey",))
    ] = None
    tsignal: Annotated[Duration | None, About("The signal window after the pick, likewise", "s")] = None
    tslope: Annotated[Duration | None, About("With tsafety, the longest fit of the slope, likewise", "s")] = None

    minAICPslope: Annotated[NotNegative, _test("The least slope of P's function, over its peak", 0.2, "1/s")] = 0.0
    minAICSslope: Annotated[NotNegative, _test("The least slope of S's function, over its peak", 0.1, "1/s")] = 0.0
    minAICPSNR: Annotated[NotNegative, _test("The least SNR of P's function", 1.3)] = 0.0
    minAICSSNR: Annotated[NotNegative, _test("The least SNR of S's function", 2.0)] = 0.0
    minsiglength: Annotated[Duration, About("How long after P the signal must stand above the noise", "s")] = 1.0
    noisefactor: Annotated[
        NotNegative, About("How many times the noise counts as above it", aliases=("noisefacor",))
    ] = 1.1
    minpercent: Annotated[
        float, Field(ge=0, le=100), _test("How much of minsiglength must be above the noise", 50.0, "%")
    ] = 0.0
    zfac: Annotated[NotNegative, _test("The least ratio of vertical to horizontal RMS after P", 0.3)] = 0.0
    jackfactor: Annotated[NotNegative, _test("The largest jackknife pseudo-value of a P, over the mean", 5.0)] = 0.0
    mdttolerance: Annotated[Margin, _test("The furthest that a P may lie from the median", 5.0, "s")] = 0.0
    wdttolerance: Annotated[Margin, _test("The furthest that S−P may lie from the Wadati line", 1.0, "s")] = 0.0

    nfacP: Annotated[Positive, About("P's latest onset is where the amplitude passes this times the noise")] = 1.3
    nfacS: Annotated[Positive, About("S's latest onset is where the amplitude passes this times the noise")] = 1.5
    timeerrorsP: Annotated[
        TimeErrors,
        About(
            "The largest uncertainty for P weights 0 to 3; if empty, the picker's own weight stands",
            "s",
            by_method={"hos-ar": P_TIME_ERRORS},
        ),
    ] = ()
    timeerrorsS: Annotated[
        TimeErrors,
        About(
            "The largest uncertainty for S weights 0 to 3; if empty, the picker's own weight stands",
            "s",
            by_method=dict.fromkeys(("hos-ar", "s-aic", "s-aic-v"), S_TIME_ERRORS),
        ),
    ] = ()
    timeerror_measure: Annotated[
        Literal["span", "pylot"],
        About("What timeerrors bound: earliest to latest onset, or (early + 2 × late) / 3 as in pylot.in"),
    ] = "span"

    minfmweight: Annotated[
        int, Field(ge=-1, le=4), About("The worst P weight whose first motion is read; -1 reads none")
    ] = 1
    minFMSNR: Annotated[NotNegative, About("The least peak over noise RMS for a first motion")] = 2.0
    fmpickwin: Annotated[Duration, About("The first extremum must come within this of P", "s")] = 0.2
