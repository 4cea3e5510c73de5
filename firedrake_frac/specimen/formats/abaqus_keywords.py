"""The keywords of Abaqus and CalculiX, by what they can change. One that is not listed here is refused.

An entry that ends in "…" stands for all keywords that begin so.
"""

import functools
from collections.abc import Iterable


def _listed(text: str) -> tuple[str, ...]:
    return tuple(" ".join(entry.split()) for entry in text.split(","))


MESH = _listed(
    """node, element, nset, elset, surface, system, user element, part, end part, instance, end instance, assembly,
    end assembly"""
)
# These make or move nodes and elements by a rule.
MESH_RULES = _listed(
    """ngen, nfill, ncopy, nmap, elgen, elcopy, import…, symmetric model generation, imperfection, adjust,
    parameter shape variation"""
)
MATERIAL = _listed("material, hyperelastic, viscoelastic, trs, mullins effect, physical constants")
TEST_DATA = _listed(
    """uniaxial test data, biaxial test data, planar test data, volumetric test data, shear test data,
    simple shear test data, combined test data, triaxial test data"""
)
# Properties that change a material's stress, and have no counterpart here.
OTHER_LAWS = _listed(
    """acoustic medium, allowable stress, anisotropic hyperelastic, anneal temperature, brittle…, cap creep,
    cap hardening, cap plasticity, cast iron…, clay…, concentration tensor, concrete…, constituent,
    coupled constitutive response, creep, crush…, cure…, cycled plastic, cyclic hardening, damage initiation,
    damage evolution, damage stabilization, deformation plasticity, drucker prager…, eigenstrain, elastic, eos…, fabric,
    fail strain, fail stress, failure ratios, fiber dispersion, gel, hyperfoam, hypoelastic, hysteresis,
    isotropization parameters, jointed material, loading data, low density foam, mean field…, mohr coulomb…,
    moisture swelling, network stiffness ratio, no compression, no tension, ornl, paperboard…, piezoelectric…,
    plastic…, ply fabric…, porous…, potential, rate dependent, ratios, shear failure, shear retention, soft rock…,
    softening regularization, superelastic…, swelling, tensile failure, tension cutoff, tension stiffening, uniaxial,
    unloading data, user material, viscosity, viscous, void nucleation"""
)
# Sections, constraints, contact, loads, output, and properties that leave the stress as it is. What follows the first
# *STEP is never looked at. *VISCO is left out on purpose: before a step, it can only be short for something else.
_WITHOUT_EFFECT = _listed(
    """acoustic…, adaptive mesh…, amplitude, aqua, asymmetric-axisymmetric, axial, base motion, baseline correction,
    beam…, blockage, bond, boundary…, buckle, buckling…, bulk viscosity, capacity, cavity definition, centroid, cfd,
    cfilm, cflux, change…, characteristic length, clearance, cload, cluster mass inertia table, co-simulation…,
    cohesive behavior, cohesive section, combinatorial rule, conductivity, connector…, constraint…, contact…,
    contour integral, controls, conwep charge property, correlation…, coupling, cyclic symmetry model, damping…,
    dashpot, debond, density, depvar, design…, detonation point, dflux, diagnostics, dielectric, diffusivity, discrete…,
    display body, distributing…, distribution…, dload, domain decomposition, drag chain, dsa controls, dsload, dynamic…,
    el file, el print, electric…, element output, element progressive activation, element solution-dependent variables,
    element user output variables, embedded element, emissivity, end step, energy…, enrichment…, epjoint, equation…,
    equivalent radiated surface properties, eulerian…, event series…, expansion, external field, fastener…, field…,
    file format, film…, filter, fixed mass scaling, fluid…, foundation, fracture criterion, frame section, frequency,
    friction, gap…, gas specific heat, gasket…, geometric tolerances, heading, heat generation, heat transfer, heatcap,
    hourglass stiffness, impedance…, incident wave…, inelastic heat fraction, initial…, integrated output…, interface…,
    its, joint, joint elasticity, joint plasticity, joule heat fraction, kappa, kinematic…, latent heat, m1, m2,
    magnetic permeability, manifest, map solution, mass…, matrix…, membrane…, modal…, molecular weight, monitor, motion,
    mpc, no analysis, nodal energy rate, nodal thickness, node file, node output, node print, nonlinear bh,
    nonstructural mass, normal, orientation, output, parameter, parameter dependence, parameter table…, particle…,
    perfectly matched layer, periodic…, permanent magnetization, permeability, piezoresistivity, pipe-soil…,
    pml coefficient, pore fluid pressure, post output, pre-tension section, preprint, print,
    probability density function, property table…, psd-definition, radiate, radiation…, reaction rate, rebar…, release,
    restart, retained nodal dofs, rigid body, rigid surface, rotary inertia, scale…, section…, shear center, shell…,
    slide line, solid electrolyte theory, solid section, solubility, sorption, specific gas constant, specific heat,
    spectrum, sph surface behavior, spring, static, subcycling, submodel…, substructure…, surface behavior,
    surface flaw, surface interaction, surface property…, surface section, surface smoothing, surface tension…,
    symmetric results transfer, table collection, temperature, thermal expansion, tie, time points, torque…,
    tracer particle, transform…, transverse shear…, uel property, undex charge property, unit system,
    user defined field, user output variables, user section, values at infinity, variable mass scaling, viewfactor,
    wave, wear surface properties, wind"""
)
_KEYWORDS = (*MESH, *MESH_RULES, *MATERIAL, *TEST_DATA, *OTHER_LAWS, *_WITHOUT_EFFECT, "include", "step")

# The options of the keywords that are read. One that ends in "=" takes a value.
_OPTIONS = {
    "include": "input=",
    "node": "nset=, system=, input=",
    "element": "type=, elset=, input=",
    "nset": "nset=, elset=, instance=, generate, internal, unsorted, frequency=",  # the last is CalculiX's, for output
    "elset": "elset=, instance=, generate, internal, unsorted",
    "surface": """name=, type=, internal, combine=, crop, definition=, fillet radius=, max ratio=, no offset, no thick,
        property=, region type=, scale thick=, trim=""",
    "user element": """type=, nodes=, coordinates=, properties=, i properties=, variables=, unsymm, linear,
        integration points=, max dof=, tensor=""",
    "part": "name=",
    "instance": "name=, part=",
    "material": "name=, rtol=, srate factor=, strain rate regularization=",
    "hyperelastic": """arruda-boyce, marlow, mooney-rivlin, neo hooke, ogden, polynomial, reduced polynomial, user,
        valanis-landel, van der waals, yeoh, n=, moduli=, test data input, beta=, poisson=, properties=, type=""",
    "viscoelastic": "time=, frequency=, type=, errtol=, nmax=, nonlinear, law=, network id=, sratio=",
    "trs": "definition=",
    "physical constants": """absolute zero=, universal gas constant=, stefan boltzmann=, avogadro number=, boltzmann=,
        elementary charge=, faraday constant=, newton gravity=, spl reference pressure=""",
}


@functools.cache
def options_of(keyword: str) -> dict[str, bool]:
    """Whether each takes a value."""
    entries = _listed(_OPTIONS[keyword]) if keyword in _OPTIONS else ()
    return {entry.removesuffix("="): entry.endswith("=") for entry in entries}


def keyword_names() -> list[str]:
    return [keyword.removesuffix("…") for keyword in _KEYWORDS]


@functools.lru_cache(maxsize=1000)
def keywords_meant(word: str) -> list[str]:
    """Several if it is cut too short, and none if it is unknown. *ELEM is *ELEMENT, and not *ELEMENT OUTPUT."""
    found = sorted(meanings(word, _KEYWORDS), key=len)
    if found and all(_plain(other).startswith(_plain(found[0])) for other in found):
        return found[:1]
    return found or [entry for entry in _KEYWORDS if entry.endswith("…") and _plain(word).startswith(_plain(entry))]


def meanings(word: str, names: Iterable[str]) -> list[str]:
    """Abaqus ignores case and blanks, and takes the beginning of a name for all of it."""
    found = [name for name in names if _plain(word) and _plain(name).startswith(_plain(word))]
    return [name for name in found if _plain(name) == _plain(word)] or found


def _plain(word: str) -> str:
    return "".join(word.lower().replace("-", "").removesuffix("…").split())
