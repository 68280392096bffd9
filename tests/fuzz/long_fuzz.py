"""Fuzz one target with atheris, which is guided by coverage and must be installed by hand.

    python tests/fuzz/long_fuzz.py                      lists the targets
    python tests/fuzz/long_fuzz.py vrplib --seconds 600
    python tests/fuzz/long_fuzz.py vrplib --replay      tries the findings again

A finding does not end the run. The first input for each is kept in build/fuzz/NAME/findings with
its traceback, and the inputs that reached new code in build/fuzz/NAME/corpus, for the next run.
"""

import argparse
import os
import resource
import sys
import tempfile
import time
import traceback
from pathlib import Path
from random import Random

OUT = Path(__file__).resolve().parents[2] / "build" / "fuzz"
SLOW = 2.0  # seconds of CPU
GREEDY = 500e6
_WATCHED = ("instances", "solvers.project", "solvers.experiments", "solvers.presets")
_WATCHED += ("solvers.settings", "solvers.parameters", "solvers.stored")
_WATCHED += ("solvers.scenarios.courier.reading", "solvers.scenarios.two_period.case")
_WATCHED += ("solvers.scenarios.courier.preparing",)
_WATCHED += ("solvers.scenarios.relief.sources", "solvers.scenarios.relief.preparing")

# atheris never frees the result of a comparison, which in a sample's generator is a large array.
_UNWATCHED = "routelab.instances.library.samples"


def peak_bytes():
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else peak * 1024


def finding(target, data, folder):
    """Return a name for the fault that an input shows, and its traceback, or None."""
    began, held = time.process_time(), peak_bytes()
    try:
        target.check(data, folder)
    except Exception as error:
        inner = error
        while isinstance(error, AssertionError) and inner.__context__:
            inner = inner.__context__
        frames = traceback.extract_tb(inner.__traceback__)
        frame = ([each for each in frames if "site-packages" not in each.filename] or frames)[-1]
        name = f"{type(inner).__name__}-{Path(frame.filename).stem}-{frame.lineno}"
        return name, traceback.format_exc()
    if (more := peak_bytes() - held) > GREEDY:
        return "greedy", f"{more >> 20} MB more than any input before\n"
    spent = time.process_time() - began
    return ("slow", f"{spent:.1f} s of CPU\n") if spent > SLOW else None


def fuzz(name, seconds, folder):
    import atheris
    from atheris import import_hook

    # Kernels must stay as they are for numba, so only the readers' own modules are watched.
    watched = tuple(f"routelab.{each}" for each in _WATCHED)
    find_spec = import_hook.AtherisMetaPathFinder.find_spec
    import_hook.AtherisMetaPathFinder.find_spec = lambda self, module, *rest: (
        find_spec(self, module, *rest)
        if module.startswith(watched) and not module.startswith(_UNWATCHED)
        else None
    )
    with atheris.instrument_imports():
        from fuzz_kit import all_targets
        from mutations import mutated

        target = all_targets()[name]
        seeds = target.inputs()
        for seed in seeds:
            target.run(seed, folder)
    corpus, findings = OUT / name / "corpus", OUT / name / "findings"
    corpus.mkdir(parents=True, exist_ok=True)
    findings.mkdir(exist_ok=True)
    for number, seed in enumerate(seeds):
        (corpus / f"seed-{number}").write_bytes(seed)
    began, used, tries, seen = time.monotonic(), time.process_time(), 0, set()

    def mutate(data, most, seed):
        random = Random(seed)
        if random.random() < 0.25:
            return atheris.Mutate(data, most)
        # Most of a corpus is refused early, so the seeds are often taken instead.
        data = random.choice(seeds) if random.random() < 0.2 else data
        return mutated(data, random, target.words)[:most]

    def attempt(data):
        nonlocal tries
        tries += 1
        if (found := finding(target, data, folder)) and found[0] not in seen:
            seen.add(found[0])
            (findings / f"{found[0]}.input").write_bytes(data)
            (findings / f"{found[0]}.txt").write_text(found[1], "utf-8", "backslashreplace")
        if (clock := time.monotonic() - began) >= seconds:
            cpu = time.process_time() - used
            line = f"{name}: {clock:.0f} s, {cpu:.0f} s of CPU, {tries:,} executions"
            print(f"{line}, findings: {', '.join(sorted(seen)) or 'none'}", flush=True)
            os._exit(bool(seen))  # libFuzzer never returns

    flags = [f"-max_len={4 * max(map(len, seeds)) + 8192}", "-len_control=0", "-verbosity=0"]
    flags += ["-rss_limit_mb=6000", "-timeout=300", f"-artifact_prefix={findings}{os.sep}"]
    atheris.Setup([sys.argv[0], str(corpus), *flags], attempt, custom_mutator=mutate)
    atheris.Fuzz()


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("target", nargs="?")
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--replay", action="store_true")
    options = parser.parse_args()
    OUT.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="input-", dir=OUT) as folder:
        if options.target and not options.replay:
            return fuzz(options.target, options.seconds, Path(folder))
        from fuzz_kit import all_targets

        if not options.target:
            return print("\n".join(all_targets()))
        target, status = all_targets()[options.target], 0
        for path in sorted((OUT / target.name / "findings").glob("*.input")):
            if found := finding(target, path.read_bytes(), Path(folder)):
                print(path, found[1], sep="\n")
                status = 1
        return status


if __name__ == "__main__":
    sys.exit(main())
