"""What a Cell can record. A probe of several places gives a column for each."""

from functools import partial

import arbor

from harness.cells import CENTRE

# The ionic current of each control volume, in nA.
current = arbor.cable_probe_total_ion_current_cell


def _at_centre(probe):
    return lambda *names: partial(probe, CENTRE, *names)


def _plain(probe):
    return lambda *names: partial(probe, *names)


state = _at_centre(arbor.cable_probe_density_state)  # mechanism, field
state_by_cv = _plain(arbor.cable_probe_density_state_cell)  # mechanism, field
synapse_state = _plain(arbor.cable_probe_point_state)  # label, mechanism, field
state_by_synapse = _plain(arbor.cable_probe_point_state_cell)  # mechanism, field

# Each of these takes a species.
ion_current = _at_centre(arbor.cable_probe_ion_current_density)  # A/m²
inside = _at_centre(arbor.cable_probe_ion_int_concentration)
outside = _at_centre(arbor.cable_probe_ion_ext_concentration)
reversal = _at_centre(arbor.cable_probe_ion_reversal_potential)
diffusing_by_cv = _plain(arbor.cable_probe_ion_diff_concentration_cell)


def states(mechanism, fields):
    """Probes for fields of a density mechanism, each under its own name."""
    return {field: state(mechanism, field) for field in fields}
