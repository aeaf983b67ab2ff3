"""A table's cell or a figure's label that holds one line is laid out like the last of its kind."""

from collections.abc import Iterator
from typing import Any

from crecida.reports.output.short_cuts.text import text_style

_SIDES = ("top", "right", "bottom", "left")
_LENGTHS = (
    *(f"{part}_{side}" for part in ("margin", "padding") for side in _SIDES),
    *(f"border_{side}_width" for side in _SIDES),
    *(f"{limit}{size}" for limit in ("", "min_", "max_") for size in ("width", "height")),
)
_PLAIN = {
    "direction": "ltr",
    "max_lines": "none",
    "continue": "auto",
    "box_decoration_break": "slice",
    "text_align_last": "auto",
    "text_overflow": "clip",
}
# The share of the spare width that lies to the left of the text.
_ALIGNMENTS = {"left": 0, "start": 0, "center": 0.5, "right": 1, "end": 1}


def replacements(weasyprint: Any) -> Iterator[tuple[Any, str, Any]]:
    layout, boxes = weasyprint.layout, weasyprint.formatting_structure.boxes
    resolve = _resolving(layout.percent.resolve_percentages, boxes)
    yield layout.table, "resolve_percentages", resolve
    yield layout.inline, "resolve_percentages", resolve
    yield layout.block, "block_container_layout", _laying_out(layout, boxes)
    backgrounds_in_full = layout.background.layout_box_backgrounds
    border_in_full = weasyprint.draw.draw_border

    def is_bare(box: Any) -> bool:
        """No rule but ::first-line can give a line or a piece of text a background or border."""
        return type(box) in (boxes.TextBox, boxes.LineBox) and "::" not in (box.element_tag or "")

    def layout_box_backgrounds(page: Any, box: Any, *more: Any, **how: Any) -> None:
        if is_bare(box):
            box.background = None
            for child in box.children:
                layout_box_backgrounds(page, child, *more)
        else:
            backgrounds_in_full(page, box, *more, **how)

    def draw_border(stream: Any, box: Any) -> None:
        if not is_bare(box):
            border_in_full(stream, box)

    yield layout.background, "layout_box_backgrounds", layout_box_backgrounds
    yield weasyprint.draw, "draw_border", draw_border


def _resolving(in_full: Any, boxes: Any) -> Any:
    kinds = {boxes.TableCellBox, boxes.TableRowBox, boxes.LineBox, boxes.TextBox}

    def resolve_percentages(box: Any, containing_block: Any) -> None:
        if (
            type(box) not in kinds
            or not isinstance(containing_block, boxes.Box)
            or box.style["border_collapse"] == "collapse"
        ):
            in_full(box, containing_block)
            return
        known = box.style.__dict__.setdefault("known_lengths", {})
        room = containing_block.width, containing_block.height
        if room in known:
            box.__dict__.update(known[room])
        else:
            in_full(box, containing_block)
            known[room] = {name: getattr(box, name) for name in _LENGTHS}

    return resolve_percentages


def _alignment(style: Any) -> float | None:
    """None for a style that needs the whole of the layout."""
    if "alignment" not in style.__dict__:
        is_plain = (
            all(style[key] == value for key, value in _PLAIN.items())
            and style["position"] != "relative"
            and getattr(style["text_indent"], "value", None) == 0
        )
        style.alignment = _ALIGNMENTS.get(style["text_align_all"]) if is_plain else None
    share: float | None = style.alignment
    return share


def _only_child(box: Any, kind: type) -> Any:
    return box.children[0] if len(box.children) == 1 and type(box.children[0]) is kind else None


def _geometry(box: Any) -> dict[str, Any]:
    names = (*_LENGTHS, "baseline", "text_indent", "resume_at")
    return {name: box.__dict__[name] for name in names if name in box.__dict__}


def _laying_out(layout: Any, boxes: Any) -> Any:
    in_full = layout.block.block_container_layout
    models: dict[Any, tuple[dict[str, Any], dict[str, Any], float]] = {}

    def lay_out(
        context: Any, box: Any, bottom_space: float, skip_stack: Any, *more: Any, **how: Any
    ) -> Any:
        def otherwise() -> Any:
            return in_full(context, box, bottom_space, skip_stack, *more, **how)

        if (
            more
            or skip_stack is not None
            or not (type(box) is boxes.TableCellBox or box.style["position"] == "absolute")
            or not (line := _only_child(box, boxes.LineBox))
            or not (source := _only_child(line, boxes.TextBox))
            or (share := _alignment(box.style)) is None
            or box.height != "auto"
            or box.first_line_style is not None
            or box.first_letter_style is not None
            or source.text != source.text.strip()
        ):
            return otherwise()
        text, rest, _ = layout.inline.split_text_box(context, source, None, 0)
        may_wrap = box.style["white_space"] not in ("nowrap", "pre")
        if text is None or rest is not None or (may_wrap and text.width > box.width - 0.01):
            return otherwise()

        kind = text_style(source.style), text.height, text.baseline
        if kind not in models:
            result = otherwise()
            line = result[0] and _only_child(result[0], boxes.LineBox)
            if line and (text := _only_child(line, boxes.TextBox)):
                models[kind] = _geometry(line), _geometry(text), text.position_y - line.position_y
            return result
        of_line, of_text, drop = models[kind]
        top = box.content_box_y()
        bottom = top + of_line["height"]
        if context.overflows_page(
            bottom_space, bottom + box.border_bottom_width + box.padding_bottom
        ):
            return otherwise()

        width, line = text.width, line.copy_with_children([text])
        left = box.content_box_x() + share * max(0, box.width - width)
        line.__dict__.update(of_line, width=width, position_x=left, position_y=top)
        text.__dict__.update(of_text, width=width, position_x=left, position_y=top + drop)
        placed = box.copy_with_children([line])
        placed.height = max(min(bottom - top, box.max_height), box.min_height)
        return placed, None, {"break": "any", "page": box.style["page"]}, [], False, None

    return lay_out
