"""This module searches all pairs of directions, so that the oblique fit avoids false minima."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from wavebasin.analysis.array.band_interval import Z_95
from wavebasin.analysis.methods.directional.field import Field, Index, split, wrap
from wavebasin.waves.types import Bools, Complexes, Floats

STEPS = 72  # of 5 degrees, from which the fit converges
SCAN_BINS = 20  # each costs a table of all pairs of directions
BINS_AT_ONCE = 256  # bounds the memory of a search
GRID = np.linspace(0, 2 * np.pi, STEPS, endpoint=False)
MAX_TURN = np.radians(141)  # a wall's reflection at 70 degrees of incidence
_FINE_TURNS = np.linspace(-MAX_TURN, MAX_TURN, 95)
ALIAS_LIKENESS = 0.95  # the errors of gauges can hide the rest
CLEARLY_BETTER = 0.7  # the share of a simpler law's misfit that another must get under


@dataclass(frozen=True)
class ReflectionLaw:
    """This says how a reflector turns waves: reflected = sense * incident + offset."""

    sense: int = 1
    """1 if it turns all directions alike; -1 for a straight wall, which mirrors them."""
    offset: float = np.pi

    def reflected(self, incident: Floats) -> Floats:
        return self.sense * incident + self.offset


@dataclass(frozen=True)
class KnownDirections:
    """This holds what is known of the incident directions before they are measured."""

    toward: Floats
    """At each frequency: the declared direction, or else that of the reflector."""
    known: bool = False
    long_crested: bool = False
    in_line: bool = False
    """The array cannot tell the reflection's own direction, so it is taken as straight back."""
    ambiguous_k_r: float = 0.7
    """Above this K_r, the incident wave is the one nearer `toward`, and not the stronger one."""

    def at(self, bins: Index) -> "KnownDirections":
        return replace(self, toward=self.toward[bins])


def _misfits(
    field: Field,
    sea: KnownDirections,
    incident: Floats,
    reflected: Floats,
    beams: Complexes,
    cross: Complexes,
) -> Floats:
    """The squared misfit of pairs of plane waves; all the energy where a pair is not admitted.

    `beams` holds each wave's inner product with the gauges, `cross` that of the two waves.
    """
    count = field.xy_m.shape[1]
    total = count * field.power_m2
    determinant = np.maximum(count**2 - np.abs(cross) ** 2, 1e-4)
    first = (count * beams[0] - cross * beams[1]) / determinant
    second = (count * beams[1] - cross.conj() * beams[0]) / determinant
    explained = (first.conj() * beams[0] + second.conj() * beams[1]).real
    admitted = np.abs(wrap(reflected - incident - np.pi)) <= MAX_TURN
    if not sea.known:
        forward = np.cos(incident - sea.toward) >= np.cos(reflected - sea.toward)
        ratio = np.where(forward, 1 / sea.ambiguous_k_r, sea.ambiguous_k_r)
        admitted = admitted & (np.abs(second) <= ratio * np.abs(first))
    return np.asarray(total - admitted * explained)


def _beam(field: Field, waves: Complexes) -> Complexes:
    return np.asarray(np.einsum("n...f,nf->...f", waves.conj(), field.amplitude_m))


def _candidates(field: Field, sea: KnownDirections) -> Floats:
    return sea.toward[None] if sea.known else np.tile(GRID[:, None], len(field.k))


def _parts(field: Field) -> Sequence[Index]:
    return np.array_split(np.arange(len(field.k)), len(field.k) // BINS_AT_ONCE + 1)


def likely_laws(field: Field, sea: KnownDirections) -> list[ReflectionLaw]:
    """Return the best law of each sense, the likelier first.

    The reflection is taken to come straight back unless it clearly does not.
    """
    if sea.in_line:
        return [ReflectionLaw()]
    some = np.arange(len(field.k))[:: 1 + (len(field.k) - 1) // SCAN_BINS]
    field, sea = field.at(some), sea.at(some)
    incident = _candidates(field, sea)
    forth, back = field.plane_wave(incident), field.plane_wave(GRID[:, None])
    cross = (forth.conj().T @ back.transpose(2, 0, 1)).transpose(1, 2, 0)
    beams = np.array(np.broadcast_arrays(_beam(field, forth)[:, None], _beam(field, back)))
    table = _misfits(field, sea, incident[:, None], GRID[:, None], beams, cross)
    cell = np.rint(incident / GRID[1]).astype(np.intp)[:, None]

    def costs(sense: int) -> Floats:
        along = np.take_along_axis(table, (sense * cell + np.arange(STEPS)[:, None]) % STEPS, 1)
        return np.asarray(along.sum(2).min(0) if sea.long_crested else along.min(0).sum(1))

    turned = costs(1)
    if sea.long_crested:
        return [ReflectionLaw(1, GRID[turned.argmin()])]
    mirrored, clear = costs(-1), turned.min() < CLEARLY_BETTER * turned[STEPS // 2]
    laws = [
        ReflectionLaw(1, GRID[turned.argmin()]) if clear else ReflectionLaw(),
        ReflectionLaw(-1, GRID[mirrored.argmin()]),
    ]
    laws = laws[::-1] if mirrored.min() < CLEARLY_BETTER * turned.min() else laws
    return (
        laws if ReflectionLaw(-1) in laws else [*laws, ReflectionLaw(-1)]
    )  # the grid can miss a weak end wall


def best_directions(field: Field, sea: KnownDirections, law: ReflectionLaw) -> Floats:
    """Return the incident direction that fits best under a law, at each frequency."""
    if sea.known:
        return sea.toward
    if len(field.k) > BINS_AT_ONCE and not sea.long_crested:
        return np.concatenate([best_directions(field.at(p), sea.at(p), law) for p in _parts(field)])
    waves = field.plane_wave(GRID[:, None])
    beam = _beam(field, waves)
    reflected = law.reflected(GRID)
    cell = np.rint(reflected / GRID[1]).astype(np.intp) % STEPS
    cross = np.einsum("ngf,ngf->gf", waves.conj(), waves[:, cell])
    beams = np.array([beam, beam[cell]])
    table = _misfits(field, sea, GRID[:, None], reflected[:, None], beams, cross)
    if sea.long_crested:
        return np.full(len(field.k), GRID[table.sum(axis=1).argmin()])
    return np.asarray(GRID[table.argmin(axis=0)])


def rival_k_r(field: Field, incident: Floats, error_m2: float) -> Floats:
    """Return the K_r of each pair of waves that fits one frequency about as well as the best.

    Few gauges can admit quite different pairs, which no local error estimate shows. `error_m2`
    is the variance of one gauge's complex amplitude.
    """
    forth = (incident[:, None] + 0 * _FINE_TURNS).ravel()
    back = (incident[:, None] + np.pi + _FINE_TURNS).ravel()
    pairs = split(field.at(np.zeros(len(forth), np.intp)), forth, back)
    misfit_m2 = pairs.misfit_m2 * len(field.amplitude_m)
    k_r = np.abs(pairs.waves.reflected) / (np.abs(pairs.waves.incident) + 1e-300)
    return np.asarray(k_r[misfit_m2 < misfit_m2.min() + Z_95**2 * error_m2 / 2])


def aliased(field: Field, direction: Floats) -> Bools:
    """Say whether a wave from quite another direction would look the same to the gauges."""
    if len(field.k) > BINS_AT_ONCE:
        return np.concatenate([aliased(field.at(part), direction[part]) for part in _parts(field)])
    count = field.xy_m.shape[1]
    alike = np.einsum(
        "ngf,nf->gf", field.plane_wave(GRID[:, None]), field.plane_wave(direction).conj()
    )
    apart = 2 * np.abs(np.sin((GRID[:, None] - direction) / 2)) * field.k * field.radius_m
    return np.asarray(((np.abs(alike) > ALIAS_LIKENESS * count) & (apart > 2.5)).any(axis=0))
