"""A backtest's errors, laid out for a terminal."""

from typing import Any

HEADINGS = ("", "trials", "mean error", "median error", "error in total", "vs copying")


def as_text(groups: list[dict[str, Any]]) -> str:
    rows = [HEADINGS, *map(_cells, groups)]
    lines = [
        f"{name:<18}"
        + "".join(f"{cell:>{len(head) + 3}}" for cell, head in zip(cells, HEADINGS[1:], strict=True))
        for name, *cells in rows
    ]
    lines += [
        "",
        "Errors are shares of the hidden use. The last column is the mean error against that of copying",
        "the same days of the year before, on the trials that have both.",
    ]
    ours, copied = groups[0]["compared_mean_error"], groups[0]["copy_mean_error"]
    if copied:
        verdict = f"{abs(ours / copied - 1):.0%} {'higher' if ours > copied else 'lower'}"
        lines.append(
            f"On the {groups[0]['compared']:,} trials that have a year before, the mean error is {ours:.1%} "
            f"against {copied:.1%} for copying: {verdict}."
        )
    return "\n".join(lines)


def _cells(group: dict[str, Any]) -> tuple[str, ...]:
    shares = (group["mean_error"], group["median_error"], group["total_error"])
    copied = group["copy_mean_error"]
    return (
        group["group"],
        f"{group['trials']:,}",
        *("-" if share is None else f"{share:z.1%}" for share in shares),
        f"{group['compared_mean_error'] / copied - 1:+z.0%}" if copied else "-",
    )
