"""Synthetic DMA data of one rubber in closed form, and the exports that instruments make of them."""

import numpy as np
from tabular import text

from firedrake_frac.calibration.dynamic import fit_dynamic
from firedrake_frac.config.fits import BulkOptions, CurveFile
from firedrake_frac.experiments.reading import Reading
from firedrake_frac.experiments.sweeps import Sweep, is_dynamic, read_sweep

CELSIUS, HERTZ = np.array([-30.0, -20, -10, 0, 10, 25, 40, 60]), np.geomspace(0.1, 100, 10)
_TIMES = np.geomspace(1e-9, 1e3, 97)
BROAD = 1.0, 4 / (1 + (_TIMES / 1e-6) ** 0.55) * np.exp(-1e-8 / _TIMES) + 0.004 / (1 + _TIMES / 100), _TIMES
TWO_LINES = 0.5, np.array([0.3, 0.6]), np.array([1.0, 0.01])


def wlf(celsius):
    return -6 * (celsius - 23) / (130 + celsius - 23)


def arrhenius(celsius):
    return 90e3 / 8.314462618 / np.log(10) * (1 / (celsius + 273.15) - 1 / 296.15)


def shear_modulus(hertz, celsius, shift=wlf, spectrum=BROAD):
    at_rest, moduli, times = spectrum
    x = 2j * np.pi * (hertz * 10 ** shift(celsius))[..., None] * times
    return at_rest + (moduli * x / (1 + x)).sum(axis=-1)


def measured(seed=0, noise=0.01, celsius=CELSIUS, hertz=HERTZ, **rubber):
    """Temperature, frequency, and the storage and loss moduli in shear."""
    rng, (t, f) = np.random.default_rng(seed), (grid.ravel() for grid in np.meshgrid(celsius, hertz, indexing="ij"))
    t = t + rng.normal(0, 20 * noise, len(t))
    modulus = shear_modulus(f, t, **rubber)
    return t, f, *np.array([modulus.real, modulus.imag]) * rng.normal(1, noise, (2, len(t)))


def options(nu=0.4999, branches=None):
    unused = {"terms": None, "branch_terms": None, "paper_bounds": False, "fixed": {}, "starts": 1, "seed": 0}
    return BulkOptions(branches=branches, nu=nu, steps=10, **unused)


def read_one(tmp_path, content, **keys):
    (path := tmp_path / "a.csv").write_text(content)
    entry = CurveFile(file=str(path), **keys)
    assert is_dynamic(entry)
    return read_sweep(entry, path.name)


def table(heading, *columns):
    """A number stands for a column that is constant."""
    return text(heading, *np.broadcast_arrays(*columns))


def relaxation(time, spectrum=TWO_LINES):
    at_rest, moduli, times = spectrum
    return at_rest + (moduli * np.exp(-time[..., None] / times)).sum(axis=-1)


def misses_two_lines(fit):
    """The largest relative error of the fitted G(t)."""
    moduli, tau = np.split(np.exp(fit.spectrum), [len(fit.spectrum) // 2 + 1])
    time = np.geomspace(2e-3, 1e3, 30)
    return abs(relaxation(time, (moduli[0], moduli[1:], 2 * tau)) / relaxation(time) - 1).max()


def recovery(seed, shift=wlf, spectrum=BROAD):
    """The largest relative errors of a fit to noisy data, against the truth: in the shift factor, and in a modulus."""
    t, f, storage, loss = measured(seed, shift=shift, spectrum=spectrum)
    sweep = Sweep("", f, t + 273.15, storage + 1j * loss, True, 1.0, False, Reading())
    fit = fit_dynamic([sweep], options(nu=0.48), None)
    found, true = fit.curve.response(fit.spectrum)[0], shear_modulus(f, t, shift, spectrum)
    ratios = (
        10 ** (fit.shift.log_factor(t + 273.15) - shift(t)),
        np.append(found.real / true.real, found.imag / true.imag),
    )
    return [abs(ratio - 1).max() for ratio in ratios]


def exports(t, f, storage, loss):
    """Each one's name, content, and whether it says shear. The layouts imitate the instruments'."""
    w, tangent, sweeps = 2 * np.pi * f, loss / storage, [t == each for each in np.unique(t)]
    blank, count, pascal = [""] * len(t), np.arange(1, len(t) + 1), (1e6 * storage, 1e6 * loss)

    def blocks(heading, *columns, **style):
        return "".join(
            text([line.format(t[rows][0]) for line in heading], *(np.array(each)[rows] for each in columns), **style)
            for rows in sweeps
        )

    names = "Storage modulus\tLoss modulus\tTan(delta)\tAngular frequency\tOscillation strain\tOscillation stress"
    trios = ["[step]", "Frequency sweep - 1", f"{names}\tStep time\tTemperature\tFrequency"]
    trios += ["Pa\tPa\t\trad/s\t%\tPa\ts\t°C\tHz"]
    columns = *pascal, tangent, w, 0.1 + 0 * t, 1e3 * storage, 9 * count, t, f
    yield "trios.txt", "Geometry name\tFilm Clamp: Tension\n" + blocks(trios, *columns, separator="\t"), False

    names = "Interval data:\tPoint No.\tTemperature\tAngular Frequency\tStorage Modulus\tLoss Factor\tTorque\tStatus"
    paar = ["Interval and data points:\t1\t4", names, "", "\t\t[°C]\t[rad/s]\t[kPa]\t[1]\t[mN·m]\t"]
    columns = blank, count, t, w, 1e3 * storage, tangent, storage, ["Dy_auto"] * len(t)
    yield "paar.csv", blocks(paar, *columns, separator="\t", comma=True, end="\r\n").encode("utf-16"), True

    names = "".join(f";E'({each:.3f} Hz)/MPa;E\"({each:.3f} Hz)/MPa" for each in np.unique(f))
    columns = [np.where(f == each, part, np.nan) for each in np.unique(f) for part in (storage, loss)]
    netzsch = ["#MTYPE:;DMA", "#RANGE:;-30°C/2.0(K/min)/60°C", "", f"##Temp./°C;Time/min{names}"]
    yield "netzsch.csv", text(netzsch, t, count, *columns, separator=";").encode("cp1252"), False

    mettler = ["Curve Name:", "  Shear sandwich", "Curve Values:", "  Index   t   Ts   Tr   F   f   M'   M\""]
    mettler += ["   [#]  [s]   [°C]   [°C]   [N]   [Hz]   [MPa]   [MPa]"]
    yield "mettler.txt", text(mettler, count, 9 * count, t, t + 2, loss, f, storage, loss, separator="   "), True

    signals = ["Time (min)", "Temperature (°C)", "Storage Modulus (MPa)", "Loss Modulus (MPa)", "Frequency (Hz)"]
    q800 = ["Clamp\tSingle Cantilever", *(f"Sig{n}\t{name}" for n, name in enumerate(signals, 1)), "StartOfData"]
    yield "q800.txt", text(q800, count, t, storage, loss, f, separator="\t"), False

    elmer = ["Deformation mode,Tension", "Time (min),Temp. (K),Freq. (Hz),Storage Modulus (GPa),Tan Delta"]
    yield "perkinelmer.csv", text(elmer, count, t + 273.15, f, storage / 1e3, tangent), False

    titled = ["", "T = {:g} °C", "ω (rad/s),G′ (Pa),G″ (Pa)"]
    yield "titled.csv", blocks(titled, w, *pascal), True
    yield "settings.csv", blocks(["", "Temperature (°C),{:g}", "f (Hz),G' (Pa),G'' (Pa)"], f, *pascal), True
    yield "quoted.csv", text(['"T [°C]","f [Hz]","G’ [MPa]","G"" [MPa]"'], t, f, storage, loss, quote='"'), True
    yield "plain.csv", text(["f,E_stor,E_loss,T", "Hz, MPa, MPa, C"], f, storage, loss, t), False
    yield "snake.csv", text(["temperature_C,frequency_Hz,G_storage_Pa,G_loss_Pa"], t, f, *pascal), True
    german = ["Temperatur in °C;Frequenz in Hz;Speichermodul E´ in N/mm²;Verlustmodul E´´ in N/mm²"]
    yield "german.csv", text(german, t, f, storage, loss, separator=";", comma=True), False
    yield (
        "phase.csv",
        text(["T (°F),f (Hz),E' (MPa),delta (°)"], 1.8 * t + 32, f, storage, np.degrees(np.arctan(tangent))),
        False,
    )

    titles = ",,,".join(f"{t[rows][0]:g} °C" for rows in sweeps)
    columns = [each[rows] for rows in sweeps for each in (f, storage, loss)]
    yield "side_by_side.csv", text([titles, ",".join(["f (Hz),G' (MPa),G'' (MPa)"] * len(sweeps))], *columns), True
