"""From the lines of a header to one heading for each column, in the same way for every format."""

import re
from itertools import takewhile

from fuzzyinv.referee.labels import method_in
from fuzzyinv.referee.pasted.cells import MERGED, UNIT, Grid, header_error, heads_labels, is_lone_label

_CHANGES = re.compile(
    r"""(?ix)
    (?P<kind> (?:%\ ?|percent(?:age)?\ |relative\ )? (?:change|variation|deviation)s? (?:\ ?\(%\))? )
    (?: \ (?:in|of) (?: \ (?!.*param) .* )? )?
    """
)
"""A group such as "% change in", which makes the columns under it changes of the results."""

_WORD = re.compile(r"(?:in|of) .*|[A-Za-z][a-z]{3,}\b.*")
"""A heading that is a word, and so may finish the line above it. Any other is a symbol."""

_LETTER = re.compile(r"[^\W\d_]_?[\d₀-₉]?")


def join_header(lines: Grid) -> tuple[list[str], list[str]]:
    """The heading of each column, and the words above the headings that add nothing to them."""
    skipped = []
    while len(lines) > 1 and is_lone_label(lines[0]) and lines[1][0]:
        caption, *lines = lines
        skipped.append(caption[0])
    *above, lowest = lines
    headings = [cell.replace(MERGED, "") for cell in lowest]
    unused: list[str] = []
    for line in reversed(above):
        headings, groups = _under(line, headings)
        unused = groups + unused
    return headings, skipped + unused


def _under(line: list[str], headings: list[str]) -> tuple[list[str], list[str]]:
    """The headings with what the `line` above them adds; and the groups in it that add nothing."""
    owners = _owners(line, headings)
    joined = []
    for heading, owner in zip(headings, owners, strict=True):
        if owner is None:
            joined.append(heading)
        else:
            joined.append(_in_group(line[owner], heading, alone=owners.count(owner) == 1))

    # A group that says nothing else may still tell equal headings apart.
    repeated = {heading for heading in joined if joined.count(heading) > 1}
    for place, owner in enumerate(owners):
        if owner is not None and joined[place] in repeated and joined[place] == headings[place]:
            joined[place] = f"{line[owner]} {headings[place]}"

    used = {owner for owner, new, old in zip(owners, joined, headings, strict=True) if new != old}
    unused = [cell for place, cell in enumerate(line) if cell not in ("", MERGED) and place not in used]
    return joined, unused


def _in_group(group: str, heading: str, alone: bool) -> str:
    """A heading under the cell `group`, which may stand over that column `alone`."""
    if _finishes(group, heading) or (alone and _WORD.fullmatch(heading)):
        return f"{group} {heading}".strip()
    if changes := _CHANGES.fullmatch(group):
        return f"{changes['kind']} in {heading}"
    if _is_method(group):
        return f"{group} {heading}"
    return heading


def _finishes(group: str, heading: str) -> bool:
    """Whether the two are one heading: one on a single line, over its unit, or broken between the lines."""
    if not heading or UNIT.fullmatch(heading) or heading.startswith(("in ", "of ")):
        return True
    return heads_labels(f"{group} {heading}")


def _is_method(group: str) -> bool:
    return method_in(group)[0] is not None


def _owners(line: list[str], headings: list[str]) -> list[int | None]:
    """For each column, the place in `line` of the cell that stands over it, if any does."""
    owners: list[int | None] = []
    for place, cell in enumerate(line):
        left = owners[-1] if owners else None
        if cell not in ("", MERGED):
            owners.append(place)
        elif cell == MERGED:
            owners.append(left)
        elif MERGED in line or left is None or _finishes(line[left], headings[left]):
            owners.append(None)
        else:
            owners.append(left)  # text does not show merged cells, so a group runs on to the next one
    if MERGED in line:
        return owners

    # A group may be centred over its columns. Repeated headings show where it starts.
    blocks = _blocks(headings)
    for block in blocks:
        cells = [place for place in block if line[place]]
        if len(cells) == 1:
            owners[block.start : block.stop] = cells * len(block)
    _refuse_unclear_start(line, headings, owners, blocks)
    return owners


def _blocks(headings: list[str]) -> list[range]:
    """The runs of columns in which headings repeat: two, in T TC T TC."""
    blocks: list[range] = []
    for place, heading in enumerate(headings):
        if not heading or UNIT.fullmatch(heading) or headings.count(heading) == 1:
            continue
        if blocks and heading not in headings[blocks[-1].start : place]:
            blocks[-1] = range(blocks[-1].start, place + 1)
        else:
            blocks.append(range(place, place + 1))
    return blocks


def _refuse_unclear_start(
    line: list[str], headings: list[str], owners: list[int | None], blocks: list[range]
) -> None:
    """Refuse a group that changes its columns' meaning, if it may cover the column on its left as well."""
    for place, group in enumerate(line):
        matters = _CHANGES.fullmatch(group) or _is_method(group)
        if place < 2 or not matters or _finishes(group, headings[place]):
            continue
        if any(place in block for block in blocks) or line[place - 1]:
            continue
        left = headings[place - 1]
        if left and not heads_labels(left) and owners[place - 1] != place:
            raise header_error(f"we cannot tell whether {group!r} stands over {left!r} too", headings)


def line_up(lines: Grid, width: int) -> tuple[Grid, list[str]]:
    """Put in columns the lines of a header that do not show theirs, as in text from a PDF.

    `width` is the number of cells in the longest row. The lines that are captions are returned apart.
    """
    *above, lowest = ([cell for cell in line if cell] for line in lines)
    if above and all(map(UNIT.fullmatch, lowest)) and "%" not in "".join(lowest):
        lined_up, captions = line_up(above, width)
        return lined_up, [*captions, " ".join(lowest)]
    if len(lines[-1]) >= width and lines[-1][0] == "":
        lowest = lines[-1]

    labels = _label_headings(above, lowest, width)
    headings = labels + lowest
    groups = [""] * len(headings)
    captions = []
    for line in above:
        if labels and line[: len(labels)] == labels:
            line = line[len(labels) :]
        text, blocks = " ".join(line), _blocks(headings)
        if blocks and (names := _one_for_each(line, len(blocks))):
            for name, block in zip(names, blocks, strict=True):
                groups[block.start] = name
        elif labels and (_CHANGES.fullmatch(text) or method_in(text)[1] == "") and not blocks:
            groups[len(labels)] = text
        elif re.search(r"(?i)(%|percent\w*) ?(change|variation)|^\W*%\W*$", text):
            raise header_error(f"we cannot tell which columns stand under {text!r}", headings)
        elif text:
            captions.append(text)
    return [groups, headings], captions


def _label_headings(above: Grid, lowest: list[str], width: int) -> list[str]:
    """The headings of the labels, if they stand on a higher line than those of the values."""
    if heads_labels(lowest[0]):
        return []
    labels: list[str] = []
    for line in above:
        labels = list(takewhile(lambda cell: heads_labels(cell) or _LETTER.fullmatch(cell), line)) or labels
    is_result = re.search("[*∗]", lowest[0])
    if above and (labels or is_result) and not (labels and len(lowest) < width):
        raise header_error(
            f"the header has several lines, and we cannot tell which column each of {lowest} stands over"
        )
    return labels[: width - len(lowest)]


def _one_for_each(words: list[str], count: int) -> list[str]:
    """The names of `count` groups, as in Crisp Fuzzy or Crisp model Fuzzy model; or none."""
    size, rest = divmod(len(words), count)
    if rest or not size:
        return []
    names = [" ".join(words[start : start + size]) for start in range(0, len(words), size)]
    end_alike = len({name.split()[-1] for name in names}) == 1
    if size == 1 or end_alike or all(map(_is_method, names)):
        return names
    return []
