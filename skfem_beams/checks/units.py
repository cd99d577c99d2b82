"""Numbers that fit no one system of units."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

from ..doubts import Doubt
from ..materials import Anisotropic, Material, Orthotropic, Ply
from ..sections.base import Geometric
from ..sections.given import GivenConstants
from .rules import model_rule
from .sections import first_members, labelled_sections

if TYPE_CHECKING:
    from ..model.model import Model

_Material: TypeAlias = Material | Orthotropic | Anisotropic

GRAVITY = 9.80665
"""In m/s²."""
_STIFFEST, _DENSEST = 1.3e12, 25e3  # Pa and kg/m³: beyond diamond and osmium
_LONGEST = 2e3  # m, for one member
_POUND = 4.4482216152605  # N


class Scale(NamedTuple):
    """A system of units, by the size of its length, force and time in m, N and s."""

    name: str
    length: float
    force: float
    time: float = 1.0

    @property
    def gravity(self) -> float:
        """The earth's, in these units."""
        return GRAVITY * self.time**2 / self.length

    def in_si(self, material: _Material) -> tuple[float, float]:
        """The modulus and the density; zero for one that is not a number."""
        modulus, density = _modulus_and_density(material)
        stress = self.force / self.length**2
        return modulus * stress, density * stress * (self.time / self.length) ** 2


_USUAL = (
    Scale("N and m", 1, 1),
    Scale("N and mm", 1e-3, 1),
    Scale("kN and m", 1, 1e3),
    Scale("kN and mm", 1e-3, 1e3),
    Scale("kN and cm", 1e-2, 1e3),
    Scale("MN and m", 1, 1e6),
    Scale("kN, mm and ms", 1e-3, 1e3, 1e-3),
    Scale("N, mm and ms", 1e-3, 1, 1e-3),
    Scale("N and cm", 1e-2, 1),
    Scale("kgf and cm", 1e-2, GRAVITY),
    Scale("kgf and m", 1, GRAVITY),
    Scale("tf and m", 1, 1e3 * GRAVITY),
    Scale("lbf and in", 0.0254, _POUND),
    Scale("kip and in", 0.0254, 1e3 * _POUND),
    Scale("lbf and ft", 0.3048, _POUND),
    Scale("kip and ft", 0.3048, 1e3 * _POUND),
    Scale("dyn and cm", 1e-2, 1e-5),
    Scale("µN and µm", 1e-6, 1e-6),
)


def possible_units(model: Model) -> list[Scale]:
    """The declared units, or else the usual ones that the model may be in.

    In those, the main material is a real one and the members have a real length. There are none
    for a model without dimensions.
    """
    if model.unit_sizes:
        return [Scale("the declared units", *model.unit_sizes)]
    if (main := _main_material(model)) is None:
        return []
    longest = model.frame.lines.length.max(initial=0)
    return [
        scale
        for scale in _USUAL
        if _is_structural(*scale.in_si(main[1])) and longest * scale.length < _LONGEST / 4
    ]


@model_rule
def material_units(model: Model) -> Iterator[Doubt]:
    """Moduli and densities, against each other and against the members' lengths."""
    scales, materials, main = possible_units(model), _materials(model), _main_material(model)
    if main and not scales:
        modulus, density = _modulus_and_density(main[1])
        given = f"E = {modulus:g}" + f", rho = {density:g}" * bool(density)
        longest = model.frame.lines.length.max(initial=0)
        remark = (
            f"{given}{f' and members {longest:g} long' * bool(longest)} fit no usual system of "
            "units; steel has E = 210e9 and rho = 7850 in N and m, "
            "and 210e3 and 7.85e-9 in N and mm"
        )
        yield Doubt.of("material-units", main[0], remark)
    if not scales:
        return
    real = {
        label
        for label, material in materials.items()
        if any(_is_real(*scale.in_si(material)) for scale in scales)
    }
    for label, material in materials.items():
        modulus, density = scales[0].in_si(material)
        is_rigid_link = real and not density and modulus > _STIFFEST
        if label not in real and not is_rigid_link:
            speed = f", so its speed of sound would be {np.sqrt(modulus / (density or 1)):.3g} m/s"
            remark = (
                f"in {scales[0].name} its modulus is {modulus / 1e9:.3g} GPa"
                + f" and its density {density:.3g} kg/m³{speed}" * bool(density)
                + "; check the units of E and rho"
            )
            yield Doubt.of("material-units", label, remark)
            continue
        shear = _largest(getattr(material, "G", None))
        if shear and not 1e-3 < shear / (_modulus_and_density(material)[0] or shear) < 1e2:
            yield Doubt.of("material-units", label, f"G = {shear:g} is not in the units of E")
        elif (alpha := _largest(material.alpha)) > 1e-3:
            remark = f"alpha = {alpha:g} is no strain per degree; steel has 1.2e-5"
            yield Doubt.of("material-units", label, remark)


@model_rule
def gravity_units(model: Model) -> Iterator[Doubt]:
    """The largest gravity is that of the earth in another unit of length, or nowhere near it."""
    loads = enumerate(model.tables.loads)
    sizes = {n: float(np.linalg.norm(load.gravity)) for n, load in loads if load.gravity}
    if not any(sizes.values()) or not (scales := possible_units(model)):
        return
    number = max(sizes, key=sizes.__getitem__)
    ratios = np.array([sizes[number] / scale.gravity for scale in scales])
    of_another = any(abs(sizes[number] / scale.gravity - 1) < 0.025 for scale in _USUAL)
    allowed = 2.0 if of_another else 200.0
    if (np.abs(np.log(ratios)) > np.log(allowed)).all():
        remark = (
            f"a gravity of {sizes[number]:g} is {ratios[0]:.3g} times the earth's, which is "
            f"{scales[0].gravity:.4g} in {scales[0].name}; check its unit"
        )
        yield Doubt.of("gravity-units", f"loads[{number}]", remark)


@model_rule
def weight_factors(model: Model) -> Iterator[Doubt]:
    """A factor on the self-weight that looks like a percentage."""
    heavy = {
        load.case
        for load in model.tables.loads
        if load.gravity and np.linalg.norm(load.gravity) > 2
    }
    for name, factors in model.tables.combinations.items():
        for case in sorted(heavy & factors.keys()):
            if factors[case] >= 80:
                remark = f"it takes {factors[case]:g} times the weight in {case!r}; 135 % is 1.35"
                yield Doubt.of("gravity-units", f"combinations.{name}", remark)


@model_rule
def position_units(model: Model) -> Iterator[Doubt]:
    """A load that lies wholly within a thousandth of its member, as metres do among millimetres."""
    frame = model.frame
    for number, load in enumerate(model.tables.loads):
        if (furthest := max(load.span or load.position or [0])) > 0:
            shortest = frame.lines.length[frame.chosen(load.member)].min()
            if furthest < 1.001e-3 * shortest and shortest > 100:
                remark = (
                    f"it acts within {furthest:g} of the start of a member {shortest:g} long; "
                    f"give its {'span' if load.span else 'position'} in the unit of the nodes"
                )
                yield Doubt.of("position-units", f"loads[{number}]", remark)


@model_rule
def section_size(model: Model) -> Iterator[Doubt]:
    """A section that is larger than the structure, or like a thread beside its beam."""
    frame, dimensioned = model.frame, _main_material(model) is not None
    extent = max(frame.size, frame.lines.length.max(initial=0))
    longest = np.zeros(len(frame.distinct_properties))
    np.maximum.at(longest, frame.properties_index, frame.lines.length)
    for properties, member, length in zip(
        frame.distinct_properties, first_members(frame), longest, strict=True
    ):
        section = properties.section(0)
        drawn = isinstance(section.source, Geometric)
        # A bar's second moments may be mere placeholders.
        by_radius = drawn or properties.theory.bends
        depth = np.sqrt(12 * section.law.radius**2 if by_radius else section.A)
        if (drawn or dimensioned) and depth > 1.5 * extent:
            cause = f"is about {depth:.3g} deep, larger than the whole structure ({extent:.3g})"
        elif dimensioned and properties.theory.bends and length > 5e3 * depth:
            cause = f"is about {depth:.3g} deep, on a member {length / depth:.0f} times as long"
        else:
            continue
        text = f"the section of {frame.label(member)} {cause}; give it in the unit of the nodes"
        yield Doubt("section-size", frame.label(member), text)


@model_rule
def section_constants(model: Model) -> Iterator[Doubt]:
    """Constants that no shape has.

    Of all shapes the circle has the least Iy + Iz, and the most J, for its area. The margins allow
    for values that are made large on purpose.
    """
    if _main_material(model) is None:
        return
    beams = {
        properties.section(0)
        for properties in model.frame.distinct_properties
        if properties.theory.bends
    }
    for section, label in labelled_sections(model).items():
        if section in beams and isinstance(given := section.source, GivenConstants):
            polar, least = given.Iy + given.Iz, given.A**2 / (2 * np.pi)
            # A plane model may leave out the larger second moment of a flat plate.
            smallest = 5e-3 if model.frame.plane else 0.5
            if not smallest < polar / least < 1e5 or given.J / polar > 1e3:
                remark = (
                    f"no shape has A = {given.A:g}, Iy + Iz = {polar:g} and J = {given.J:g}; "
                    "give all in one unit of length"
                )
                yield Doubt.of("section-constants", label, remark)


def _materials(model: Model) -> dict[str, _Material]:
    """Those that sections use, by a label."""
    labels = {id(material): f"material {name}" for name, material in model.materials.items()}
    found: dict[int, tuple[str, _Material]] = {}
    for section, section_label in labelled_sections(model).items():
        plies = section.source.materials
        own = {
            id(it): it for it in (ply.material if isinstance(ply, Ply) else ply for ply in plies)
        }
        for number, material in enumerate(own.values(), 1):
            unnamed = f"material {number}" if len(own) > 1 else "the material"
            label = labels.get(id(material), f"{unnamed} of {section_label}")
            found.setdefault(id(material), (label, material))
    return dict(found.values())


def _main_material(model: Model) -> tuple[str, _Material] | None:
    """The stiffest with a density, or else the stiffest; none in a model without dimensions.

    Such a model has a small whole number or a power of ten for a modulus or a density.
    """
    materials = _materials(model)
    values = {label: _modulus_and_density(material) for label, material in materials.items()}
    if not (known := [label for label in values if values[label][0]]):
        return None
    label = max(known, key=lambda name: (bool(values[name][1]), values[name][0]))
    modulus, density = values[label]
    exponent = np.log10(density or modulus)
    is_power_of_ten = abs(exponent - round(exponent)) < 1e-9
    invented = is_power_of_ten or (modulus <= 1e3 and modulus % 1 == 0 and density % 1 == 0)
    return None if invented and not model.unit_sizes else (label, materials[label])


def _is_real(modulus: float, density: float) -> bool:
    """In SI, from foam and rubber to diamond. A density may stand for what a member carries."""
    if modulus and not 1e5 < modulus < _STIFFEST:
        return False
    if not (density and modulus):
        return density < 10 * _DENSEST
    slowest = 500 if density > 2500 else 15  # m/s
    return bool(5 < density < 10 * _DENSEST and slowest < np.sqrt(modulus / density) < 25e3)


def _is_structural(modulus: float, density: float) -> bool:
    """Stricter than `_is_real`, since some of the many usual units would fit almost anything."""
    if not density:
        return 1e6 < modulus < _STIFFEST
    speed = np.sqrt(modulus / density)
    if modulus < 5e8:
        return bool(modulus > 5e5 and 850 < density < 1600)
    slowest = 2000 if density > 4000 else 1700 if modulus < 2.5e9 and density < 850 else 600
    return bool(modulus < _STIFFEST and 250 < density < 2 * _DENSEST and slowest < speed < 25e3)


def _modulus_and_density(material: _Material) -> tuple[float, float]:
    """As they were given, with E1 for E; zero for one that is not a number."""
    return _largest(getattr(material, "E", getattr(material, "E1", None))), _largest(material.rho)


def _largest(given: object) -> float:
    """Of a property or of its profile; zero if it is missing or a function."""
    values = getattr(given, "values", given)
    return 0.0 if values is None or callable(values) else float(np.asarray(values).max())
