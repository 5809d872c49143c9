"""How pages and commands put a fit's progress and convergence into words."""

STAGES = {
    "preparing": "Preparing",
    "warmup": "Warming up",
    "sampling": "Sampling",
    "summarising": "Summarising",
}


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 90 * 60 else f"{seconds / 3600:.1f} h"


def time_left(seconds: float | None) -> str:
    """Nothing until there is an estimate."""
    return f"about {duration(max(seconds, 1))} left" if seconds else ""


def convergence(divergences: int, max_rhat: float, min_ess: float) -> str:
    return (
        f"{divergences} divergences, R-hat at most {max_rhat:.3f}, "
        f"at least {int(min_ess)} effective draws."
    )
