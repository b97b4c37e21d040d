"""Fit the consensus picker's ranker to the benchmark sets, and score it with each set left out of its own fit.

    python tests/rebuild_ranker.py FOLDER [FOLDER ...] [--out FILE] [--hardships]

Every folder in a FOLDER is a set. One without reference picks is noise, of which each fit leaves out a part.
"""

import argparse
import tempfile
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from statistics import mean

import numpy as np

from pickdeck.engine.model import UNUSED, WAVES
from pickdeck.engine.pickers.consensus.ranker import SHIPPED, format_ranker
from pickdeck.engine.pipeline.stages import Pipeline
from pickdeck.engine.tuning.ranker.examples import records_of
from pickdeck.engine.tuning.ranker.rebuild import copies_for, fit_ranker, network_examples, synthetic_examples
from support.accuracy import BenchmarkSet, offsets, percent, scores, without_offsets
from support.hardships import HARDSHIPS

CONFIDENCE_STEPS = (0, 0.5, 0.7, 0.85, 0.95, 1.01)


def examples_of(bench, folds, shifts=None):
    """Each training example, after the fold that leaves it out."""
    pipeline = Pipeline(bench.settings)
    copies = copies_for(sum(len({pick.station for pick in it.picks}) for it in bench.reference.values()))
    for number, event in enumerate(bench.rough):
        reference = bench.reference[event.id]
        if shifts:
            picks = (replace(pick, time=pick.time + shifts.get(pick.wave, 0)) for pick in reference.picks)
            reference = replace(reference, picks=tuple(picks))
        fold = folds[number * len(folds) // len(bench.rough)] if bench.is_noise else bench.name
        random = np.random.default_rng([number, len(bench.rough)])
        records = records_of(pipeline.prepare(event), reference, bench.settings, bench.is_noise)
        yield from ((fold, example) for example in network_examples(bench.name, records, random, copies))


def fit(examples, path, left_out=None):
    path.write_text(format_ranker(fit_ranker([example for fold, example in examples if fold != left_out])))


def fit_all(sets, out, scratch):
    """Writes the fit to all sets, and gives the file of the fit without each."""
    folds = [bench.name for bench in sets if not bench.is_noise]
    examples = [example for bench in sets if not bench.has_offset for example in examples_of(bench, folds)]
    examples += (("", example) for example in synthetic_examples())
    # Reference picks that are offset as a whole say which onset is meant, but the other sets say when it is.
    fit(examples, timing := scratch / "without offset sets.json")
    for bench in (bench for bench in sets if bench.has_offset):
        fair = [it for it in bench.outcomes(ranker=timing) if it.weight < UNUSED - 1]
        examples += examples_of(bench, folds, offsets(fair))
    fit(examples, out)
    rankers = {fold: scratch / f"{fold}.json" for fold in folds}
    for fold, path in rankers.items():
        fit(examples, path, fold)
    return rankers


def left_out_outcomes(bench, rankers, hardship=Pipeline.prepare):
    if not bench.is_noise:
        return bench.outcomes(None, hardship, ranker=rankers[bench.name])
    parts = [[] for _ in rankers]
    for number, event in enumerate(bench.rough):
        parts[number * len(parts) // len(bench.rough)].append(event)
    return [
        it
        for part, path in zip(parts, rankers.values(), strict=True)
        for it in bench.outcomes(part, hardship, ranker=path)
    ]


def report(title, results):
    """`results` holds the outcomes of each set."""
    results = {bench: without_offsets(found) if bench.has_offset else found for bench, found in results.items()}
    table = {it.name: [scores(found, wave) for wave in WAVES] for it, found in results.items() if not it.is_noise}
    for group in dict.fromkeys(bench.group for bench in results):
        rows = [table[it.name] for it in results if it.group == group and not it.is_noise]
        table |= {f"mean {group}": np.mean(rows, axis=0)} if rows else {}
    print(f"\n{title}, P / S in percent\n{'':12}{'hits':>14}{'wrong':>14}{'trusted':>14}{'trusted hits':>14}")
    for name, (p, s) in table.items():
        print(f"{name:12}" + "".join(f"{f'{a:.1f} / {b:.1f}':>14}" for a, b in zip(p, s, strict=True)))
    for bench, found in results.items():
        made = [it for it in found if it.is_made]
        if bench.is_noise:
            p, s = (100 * sum(it.wave == wave for it in made) / len(bench.rough) for wave in WAVES)
            print(f"{bench.name}: false picks {p:.1f} / {s:.1f}")
        else:
            wrong = [it.is_doubted for it in made if it.is_wrong]
            share = percent(it.is_doubted for it in made)
            print(f"{bench.name}: doubts take in {sum(wrong)} of {len(wrong)} wrong picks, and {share:.0f}% of all")

    for wave in WAVES:
        judged = [it for found in results.values() for it in found if it.wave == wave and it.error is not None]
        by_weight = ([it.is_hit for it in judged if it.weight == weight] for weight in range(4))
        print(f"{wave} hits by weight:", ", ".join(f"{percent(hits):.0f}% of {len(hits)}" for hits in by_weight))
        steps = (
            [it for it in judged if low <= (it.confidence or -1) < high] for low, high in pairwise(CONFIDENCE_STEPS)
        )
        pairs = (
            f"{100 * mean(it.confidence for it in step):.0f} -> {percent(it.is_hit for it in step):.0f}"
            for step in steps
            if step
        )
        print(f"{wave} confidence -> hits:", ", ".join(pairs), flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--out", type=Path, default=SHIPPED, help="where to write the ranker (the shipped one)")
    parser.add_argument("--hardships", action="store_true", help="also score changed copies of the sets, left out")
    arguments = parser.parse_args()
    sets = [
        BenchmarkSet(path.parent) for folder in arguments.folders for path in sorted(folder.glob("*/reference.nor"))
    ]
    if sum(not bench.is_noise and not bench.has_offset for bench in sets) < 2:
        parser.error("the folders must hold at least two sets of reference picks without an offset")

    with tempfile.TemporaryDirectory() as scratch:
        rankers = fit_all(sets, arguments.out, Path(scratch))
        report("Each set left out of its fit", {bench: left_out_outcomes(bench, rankers) for bench in sets})
        for name, hardship in HARDSHIPS.items() if arguments.hardships else ():
            report(f"Left out, {name}", {bench: left_out_outcomes(bench, rankers, hardship) for bench in sets})
    report("Fitted on all sets", {bench: bench.outcomes(ranker=arguments.out) for bench in sets})


if __name__ == "__main__":
    main()
