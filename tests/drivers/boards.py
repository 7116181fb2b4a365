"""The habits of NI's devices, as we read their manuals. None was compared with a real one."""

from dataclasses import dataclass, replace

RSE, NRSE, DIFFERENTIAL, PSEUDO_DIFFERENTIAL = 10083, 10078, 10106, 12529


@dataclass
class Board:
    """As it stands, an X series board."""

    product: str = "PCIe-6321"
    inputs: int = 16
    bank: int | None = 8
    """Where pins pair up, only every other bank of this many can be differential."""
    wirings: tuple = (DIFFERENTIAL, RSE, NRSE)
    ranges_v: tuple = (0.2, 1, 5, 10)
    kinds: tuple = ("voltage", "shunt")
    bridge_range: float = 0.025
    convert_hz: float | None = 1 / 14e-6
    """None for a board that samples all its inputs at once, or does not tell."""
    spreads_its_scan: bool = False
    """It does not tell its convert rate, and we assume the worst: a whole sample period."""
    highest_hz: float = 250_000
    follows_clock: bool = True
    terminals: int = 16
    chassis: str | None = None
    delta_sigma_hz: float | None = None
    """The highest rate. The others are this over 2 to 31."""
    tells_filter_delay: bool = False
    couples_ac: bool = False
    conversion_s: tuple | None = None
    """Of a slow module: by default, and at high speed."""
    open_v: float = 0
    simulated: bool = False

    def wirings_of(self, number):
        is_second_pin = self.bank and number // self.bank % 2
        return [way for way in self.wirings if not (is_second_pin and way == DIFFERENTIAL)]


def usb_6008():
    return Board(
        "USB-6008",
        inputs=8,
        bank=4,
        wirings=(DIFFERENTIAL, RSE),
        ranges_v=(1, 1.25, 2, 2.5, 4, 5, 10, 20),
        convert_hz=None,
        spreads_its_scan=True,
        highest_hz=10_000,
        follows_clock=False,
        terminals=2,
        open_v=1.4,
    )


def module(model):
    scanned = Board(f"NI {model}", inputs=32, chassis="cDAQ1", terminals=2)
    four = replace(scanned, inputs=4, bank=None, wirings=(DIFFERENTIAL,), convert_hz=None)
    delta_sigma = replace(four, delta_sigma_hz=50_000, highest_hz=50_000, follows_clock=False)
    return {
        9203: replace(scanned, inputs=8, bank=None, wirings=(RSE,), kinds=("current",)),
        9205: scanned,
        9219: replace(
            four,
            ranges_v=(0.125, 1, 4, 15, 60),
            kinds=("voltage", "bridge", "current"),
            bridge_range=0.0625,
            highest_hz=100,
            conversion_s=(0.5, 0.01),
        ),
        9234: replace(
            delta_sigma,
            delta_sigma_hz=51_200,
            wirings=(PSEUDO_DIFFERENTIAL,),
            ranges_v=(5,),
            couples_ac=True,
        ),
        9237: replace(delta_sigma, kinds=("bridge",), ranges_v=()),
        9239: replace(delta_sigma, ranges_v=(10,)),
    }[model]


def chassis(**models):
    """Modules by the names that they have in NI MAX."""
    holder = Board("cDAQ-9178", inputs=0, ranges_v=(), terminals=2)
    return {name: module(model) for name, model in models.items()} | {"cDAQ1": holder}
