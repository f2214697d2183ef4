"""The heat balance of the face in the pictures."""

from irkit.report.blocks import Chapter, TextTable, expanded
from irkit.report.coefficient import coefficient_section
from irkit.study import Results

_INDOORS = (
    "No flux meter is needed: each pixel's flux is what it gains by radiation and convection "
    "(Bienvenido-Huertas et al. 2019, Renewable and Sustainable Energy Reviews 102, 356–371, "
    "Eq 25). ψ is its excess over the sound wall's, for each kelvin across the wall."
)


def balance_sections(results: Results) -> list[Chapter]:
    """Return the terms of the balance and any ``[h]`` behind it; nothing for another method."""
    found = results.details.get("balance")
    if found is None or results.scene is None:
        return []
    exposure, sound = found.exposure, results.scene.sound_level(results.scene.temperature)
    radiant = exposure.temp_air if exposure.temp_radiant is None else exposure.temp_radiant
    facts = {
        "Correlation": exposure.convection if isinstance(exposure.convection, str) else "none",
        "Convection on the sound wall": f"{exposure.convective(sound):.1f} W/(m² K)",
        "Radiation on the sound wall": f"{exposure.radiative(sound):.1f} W/(m² K)",
        "Mean radiant temperature": f"{radiant:.1f} °C".replace("-", "−"),
        "Indoors minus outdoors, operative": expanded(found.difference),
    }
    if "balance" in results.wall.methods:
        facts["U by the balance alone"] = expanded(found.U_balance)
    text = [_INDOORS] if exposure.side == "inside" else []
    balance = Chapter("Heat balance of the surface", [*text, TextTable((), list(facts.items()))])
    return [balance, *([coefficient_section(found.coefficient)] if found.coefficient else [])]
