"""The public names are a promise: a change to one must be made here too."""

import subprocess
import sys
from importlib import import_module

import pytest

PUBLIC = {
    "skfem_beams": """
        LIMITS AnalysisError Anisotropic BeamError ConvergenceError ElementLineDeformable
        ElementLineThinWalled InputError Layup Material MechanismError MemberForces MeshFrame Model
        Orthotropic Ply Profile Section
        Strength buckling campbell catalogue spanwise
        check compare contributions derivatives envelope flexibility force_method
        fork_buckling fork_frequencies forms harmonic indeterminacy influence laminated modal
        nonlinear ritz run shapes signature spectrum static sweep tie transient
    """,
    "skfem_beams.analysis": """
        AssembledSystem
        BucklingResult Check ContributionsResult DerivativesResult EnvelopeResult FlexibilityResult
        ForceMethodResult HarmonicResult IndeterminacyResult InfluenceResult ModalResult Mode
        NonlinearResult Results RitzResult SignatureResult StaticResult TransientResult buckling
        check contributions derivatives envelope flexibility force_method fork_buckling
        fork_frequencies harmonic indeterminacy influence modal nonlinear ritz run signature
        spectrum static transient Each SpectrumResult CampbellResult campbell SpanwiseResult
        spanwise
    """,
    "skfem_beams.cli": "main",
    "skfem_beams.elements": """
        ElementBeam ElementLineDeformable ElementLineThinWalled MeshFrame Segments Shapes
        element_named element_names
    """,
    "skfem_beams.forms": """
        flexure_load geometric_stiffness line_load load_height mass shear_stiffness stiffness
        point_load point_mass point_spring strain twist_load deformable
    """,
    "skfem_beams.io": """
        Blade frame_from_mesh read_beamdyn read_blade read_history write_beamdyn write_vabs
    """,
    "skfem_beams.materials": """
        Anisotropic Layup Material Orthotropic Ply Profile Strength
    """,
    "skfem_beams.model": "Model",
    "skfem_beams.sections": """
        RESULTANTS UNKNOWNS Law Point Section SectionMatrices Stresses catalogue laminated shapes
    """,
    "skfem_beams.sections.catalogue": "Entry entries entry section",
    "skfem_beams.sections.laminated": "airfoil box channel i midline tube",
    "skfem_beams.sections.shapes": """
        angle box channel circle ellipse hat i lipped_channel lipped_zed mono_i rectangle tee
        tube zed
    """,
    "skfem_beams.studies": "Comparison Table compare sweep",
    "skfem_beams.theory": "THEORIES Energy Loft MemberProperties Theory strain_of_motion",
    "skfem_beams_classic": "ElementLineLinear ElementLineLinearReduced ElementLineStepped",
    "skfem_beams_exact": """
        Bar ElementLineExact Equation circular_arch from_hypothesis umansky_torsion
    """,
}


@pytest.mark.parametrize("name", PUBLIC)
def test_public_names(name):
    module = import_module(name)
    assert sorted(module.__all__) == sorted(PUBLIC[name].split())
    assert [own for own in module.__all__ if not hasattr(module, own)] == []


def test_importing_the_package_loads_no_pictures_files_units_or_plugins():
    libraries = {"matplotlib", "meshio", "pandas", "pint", "pydantic", "pyvista", "yaml"}
    unwanted = libraries | {"skfem_beams_classic", "skfem_beams_exact"}
    code = "import sys, skfem_beams; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert unwanted & set(loaded) == set()
