"""Countries as security masters write them: ISO codes, a vendor's own two-letter codes, or names."""

from collections.abc import Iterable

from ...codes.iso_codes import COUNTRIES


def _pairs(text: str) -> dict[str, str]:
    return dict(pair.strip().split("=") for pair in text.split(","))


#: Vendor codes that are no ISO code, and so show that a column is in the vendor's list.
_VENDOR_ONLY = _pairs("EN=GB, JN=JP, LX=LU, VS=VG, SW=SE, SP=ES, PO=PT, TU=TR, PD=PL")
#: Vendor codes that ISO gives to another country: NE is Niger there, and IS Iceland.
_CLASHING = _pairs(
    "NE=NL, IS=IL, IR=IE, GE=DE, CI=KY, BD=BM, AS=AT, SZ=CH, BZ=BR, PN=PA, DE=DK, CH=CN, SI=SG, SK=KR, SA=ZA"
)
#: ISO gives these to markets that issue many bonds, so alone they raise no doubt.
_USUAL_IN_ISO = frozenset({"DE", "CH", "SI", "SK", "SA"})
#: Codes that the vendor's list and ISO give to the same country.
_SHARED = frozenset({"US", "CA", "FR", "IT", "BE", "NO", "FI", "GR", "AU", "NZ", "HK", "JE", "MX", "IN"})
_NAMES = _pairs(
    "UK=GB, GBR=GB, UNITED KINGDOM=GB, BRITAIN=GB, GREAT BRITAIN=GB, USA=US, U.S.=US, UNITED STATES=US,"
    "UNITED STATES OF AMERICA=US, CAN=CA, CANADA=CA, FRA=FR, FRANCE=FR, DEU=DE, GERMANY=DE, ITA=IT, ITALY=IT, ESP=ES,"
    "SPAIN=ES, PRT=PT, PORTUGAL=PT, NLD=NL, NETHERLANDS=NL, BEL=BE, BELGIUM=BE, LUX=LU, LUXEMBOURG=LU, IRL=IE,"
    "IRELAND=IE, AUT=AT, AUSTRIA=AT, CHE=CH, SWITZERLAND=CH, SWE=SE, SWEDEN=SE, NOR=NO, NORWAY=NO, DNK=DK, DENMARK=DK,"
    "FIN=FI, FINLAND=FI, GRC=GR, GREECE=GR, JPN=JP, JAPAN=JP, AUS=AU, AUSTRALIA=AU, NZL=NZ, NEW ZEALAND=NZ, SGP=SG,"
    "SINGAPORE=SG, HKG=HK, HONG KONG=HK, ISR=IL, ISRAEL=IL, BMU=BM, BERMUDA=BM, CYM=KY, CAYMAN ISLANDS=KY, JEY=JE,"
    "JERSEY=JE, BRA=BR, BRAZIL=BR, MEX=MX, MEXICO=MX, CHN=CN, CHINA=CN, IND=IN, INDIA=IN, ZAF=ZA, SOUTH AFRICA=ZA"
)
_NO_COUNTRY = frozenset({"MULT", "SNAT", "MULTINATIONAL", "SUPRANATIONAL"})
#: ISO codes of countries that the vendor's list spells otherwise, and so show that a column is in ISO.
_ISO_ONLY = frozenset({*_VENDOR_ONLY.values(), *_CLASHING.values()} - _CLASHING.keys())


class Countries:
    """Reads one column. Which list it uses is told from the codes that only one of the two lists has."""

    def __init__(self, cells: Iterable[object]) -> None:
        self._found = {str(cell).strip().upper() for cell in cells}
        self._vendor_signs = sorted(self._found & {*_VENDOR_ONLY, "MULT", "SNAT"})
        self._is_vendor = bool(self._vendor_signs) and not self._found & _ISO_ONLY

    def read(self, cell: object) -> str | None:
        """An ISO code, or None for an issuer of no one country."""
        text = str(cell).strip().upper()
        if text in _NO_COUNTRY:
            return None
        code = _CLASHING.get(text) if self._is_vendor else None
        code = code or _VENDOR_ONLY.get(text) or _NAMES.get(text) or text
        if code not in COUNTRIES:
            raise ValueError("an ISO 3166 country code, such as US or GB; --map can translate other codes")
        return code

    def assumptions(self) -> list[str]:
        codes = sorted(self._found & {*_VENDOR_ONLY, *(_CLASHING if self._is_vendor else ())})
        read = ", ".join(f"{code} as {self.read(code)}" for code in codes)
        return [f"Countries are in a vendor's codes: read {read}."] if codes else []

    def doubts(self) -> list[str]:
        doubts = []
        usual = () if self._vendor_signs else _USUAL_IN_ISO
        if not self._is_vendor and (codes := sorted((self._found & _CLASHING.keys()).difference(usual))):
            others = ", ".join(f"{code} for {_CLASHING[code]}" for code in codes)
            doubts.append(f"countries were read as ISO codes, but a vendor writes {others}. If so, say it with --map.")
        listed = {*_SHARED, *_VENDOR_ONLY, *_CLASHING, *_ISO_ONLY}
        if self._vendor_signs and (codes := sorted(self._found.intersection(COUNTRIES) - listed)):
            doubts.append(
                f"countries are in a vendor's codes, and our table of those lacks {', '.join(codes)}. Each was read as "
                "an ISO code, which may be another country's. --map can translate it."
            )
        if stateless := sorted(self._found & _NO_COUNTRY):
            doubts.append(f"{', '.join(stateless)} names no country, so a new bond takes --country, or else US.")
        return doubts
