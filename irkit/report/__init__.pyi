from . import axes as axes
from .active_plots import (
    plot_contrasts as plot_contrasts,
    plot_durations as plot_durations,
    plot_fit as plot_fit,
    plot_fluxes as plot_fluxes,
    plot_member_fit as plot_member_fit,
    plot_outer_fit as plot_outer_fit,
    plot_paper_fit as plot_paper_fit,
    plot_posterior as plot_posterior,
    plot_residuals as plot_residuals,
    plot_sensitivities as plot_sensitivities,
    plot_temperatures as plot_temperatures,
)
from .blocks import expanded as expanded
from .boundaries import plot_boundary as plot_boundary, plot_histogram as plot_histogram
from .bridges import (
    plot_along as plot_along,
    plot_budget as plot_budget,
    plot_plateau as plot_plateau,
    plot_profile as plot_profile,
)
from .camera import plot_camera_offset as plot_camera_offset, plot_surroundings as plot_surroundings
from .coefficient import (
    plot_flux_line as plot_flux_line,
    plot_h as plot_h,
    plot_operative_temperature as plot_operative_temperature,
)
from .folder import zones_table as zones_table
from .junction import (
    plot_junction_along as plot_junction_along,
    plot_junction_profile as plot_junction_profile,
    plot_junction_reach as plot_junction_reach,
)
from .maps import plot_map as plot_map
from .outdoor import plot_wind_adjustment as plot_wind_adjustment, plot_wind_law as plot_wind_law
from .page import report_html as report_html
from .passive import (
    plot_convergence as plot_convergence,
    plot_flux_fit as plot_flux_fit,
    plot_log as plot_log,
    plot_prediction as plot_prediction,
    plot_wall_methods as plot_wall_methods,
    plot_wall_posterior as plot_wall_posterior,
)
from .pdf import report_pdf as report_pdf
from .picture import plot_thermogram as plot_thermogram
from .section import (
    plot_heat_flows as plot_heat_flows,
    plot_materials as plot_materials,
    plot_section as plot_section,
)
