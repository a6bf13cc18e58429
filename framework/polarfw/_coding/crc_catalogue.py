"""The CRCs of up to 32 bits in Greg Cook's "Catalogue of parametrised CRC algorithms"."""

from typing import NamedTuple

# Each polynomial, top term included, is followed by its names, less their "crc-". A star marks a
# CRC that also has an initial value, a reflection or a final XOR.
_TABLE = """
0xB 3/gsm* 3/rohc*  0x13 4/g-704* 4/itu* 4/interlaken*  0x25 5/usb*  0x29 5/epc-c1g2* 5/epc*  0x35
5/g-704* 5/itu*  0x43 6/g-704* 6/itu*  0x47 6/cdma2000-b*  0x59 6/darc*  0x67 6/cdma2000-a*  0x6F
6/gsm*  0x89 7/mmc  0xC5 7/umts  0xCF 7/rohc*  0x107 8/smbus 8/ccitt 8/i-432-1* 8/itu* 8/rohc*
8/atm*  0x11D 8/gsm-a 8/hitag* 8/i-code* 8/mifare-mad* 8/sae-j1850* 8/tech-3250* 8/aes* 8/ebu*
0x12F 8/opensafety 8/autosar*  0x131 8/maxim-dow* 8/maxim* 8/nrsc-5*  0x139 8/darc*  0x149 8/gsm-b*
0x19B 8/lte 8/cdma2000* 8/wcdma*  0x1A7 8/bluetooth*  0x1D5 8/dvb-s2  0x575 10/gsm*  0x633 10/atm
10/i-610  0x7D9 10/cdma2000*  0xB07 11/umts  0xB85 11/flexray*  0x180F 12/dect 12/umts* 12/3gpp*
0x1D31 12/gsm*  0x1F13 12/cdma2000*  0x3CF5 13/bbc  0x4805 14/darc*  0x602D 14/gsm*  0xC599 15/can
0xE815 15/mpt1327*  0x10589 16/dect-x 16/dect-r*  0x1080B 16/nrsc-5*  0x11021 16/xmodem 16/acorn
16/lte 16/v-41-msb 16/genibus* 16/darc* 16/epc* 16/epc-c1g2* 16/i-code* 16/gsm* 16/ibm-3740*
16/autosar* 16/ccitt-false* 16/ibm-sdlc* 16/iso-hdlc* 16/iso-iec-14443-3-b* 16/x-25*
16/iso-iec-14443-3-a* 16/kermit* 16/ccitt* 16/ccitt-true* 16/v-41-lsb* 16/mcrf4xx* 16/riello*
16/spi-fujitsu* 16/aug-ccitt* 16/tms37157*  0x11DCF 16/profibus* 16/iec-61158-2*  0x13D65 16/dnp*
16/en-13757*  0x15935 16/opensafety-a 16/m17*  0x16F63 16/lj1200  0x1755B 16/opensafety-b  0x18005
16/arc* 16/umts 16/buypass 16/verifone 16/lha* 16/cms* 16/dds-110* 16/maxim-dow* 16/maxim*
16/modbus* 16/usb* 16/ibm* 16/ansi*  0x18BB7 16/t10-dif  0x1A097 16/teledisk  0x1C867 16/cdma2000*
0x3685B 17/can-fd  0x302899 21/can-fd  0x100065B 24/ble*  0x1328B63 24/interlaken*  0x15D6DCB
24/flexray-a* 24/flexray-b*  0x1800063 24/lte-b 24/os-9*  0x1864CFB 24/lte-a 24/openpgp*  0x6030B9C7
30/cdma*  0x84C11DB7 31/philips*  0x1000000AF 32/xfer  0x104C11DB7 32/iso-hdlc* 32/bzip2* 32/aal5*
32/dect-b* 32/cksum* 32/posix* 32/adccp* 32/v-42* 32/xz* 32/jamcrc* 32/mpeg-2* 32/ieee* 32/ethernet*
0x11EDC6F41 32c* 32/iscsi* 32/base91-c* 32/castagnoli* 32/interlaken*  0x1741B8CD7 32/mef*
0x18001801B 32/cd-rom-edc*  0x1814141AB 32/aixm 32q  0x1A833982B 32/base91-d* 32d*  0x1F4ACFB13
32/autosar*
"""


class Entry(NamedTuple):
    """A named CRC. It is `plain` if the remainder by its polynomial is all there is to it."""

    name: str
    polynomial: int
    plain: bool


CATALOGUE = [
    Entry("crc-" + name.rstrip("*"), int(polynomial, 16), not name.endswith("*"))
    for polynomial, *names in map(str.split, _TABLE.split("0x")[1:])
    for name in names
]

ALIASES = {
    "crc-7": "crc-7/mmc",
    "crc-8": "crc-8/smbus",
    "dow-crc": "crc-8/maxim-dow",
    "crc-10": "crc-10/atm",
    "crc-11": "crc-11/flexray",
    "x-crc-12": "crc-12/dect",
    "crc-15": "crc-15/can",
    "crc-16": "crc-16/arc",
    "arc": "crc-16/arc",
    "crc-ibm": "crc-16/arc",
    "r-crc-16": "crc-16/dect-r",
    "x-crc-16": "crc-16/dect-x",
    "x-25": "crc-16/ibm-sdlc",
    "crc-a": "crc-16/iso-iec-14443-3-a",
    "crc-b": "crc-16/ibm-sdlc",
    "kermit": "crc-16/kermit",
    "crc-ccitt": "crc-16/kermit",
    "crc-16/bluetooth": "crc-16/kermit",
    "modbus": "crc-16/modbus",
    "xmodem": "crc-16/xmodem",
    "zmodem": "crc-16/xmodem",
    "crc-24": "crc-24/openpgp",
    "crc-32": "crc-32/iso-hdlc",
    "pkzip": "crc-32/iso-hdlc",
    "b-crc-32": "crc-32/bzip2",
    "cksum": "crc-32/cksum",
    "crc-32/nvme": "crc-32/iscsi",
    "jamcrc": "crc-32/jamcrc",
    "xfer": "crc-32/xfer",
}
"""The catalogue's further names, each with the name that it has above."""
