"""The providers' classification schemes, as tables. docs/indices/classifications.md says which placings are assumed."""

#: A line is a group's path, then its members. A name repeats where a group has a single member.
IBOXX_SECTORS = """
Financials > Core Financials > Banks: Banks
Financials > Core Financials > Insurance: Life Insurance, Nonlife Insurance
Financials > Financial Services > Financial Services: Equity Investment Instruments, General Financial
Financials > Financial Services: Insurance-wrapped
Financials > Real Estate > Real Estate: Real Estate Investment & Services, Real Estate Investment Trusts
Non-Financials > Basic Materials > Basic Resources: Forestry & Paper, Industrial Metals, Mining
Non-Financials > Basic Materials > Chemicals: Chemicals
Non-Financials > Consumer Goods > Automobiles & Parts: Automobiles & Parts
Non-Financials > Consumer Goods > Food & Beverage: Beverages, Food Producers
Non-Financials > Consumer Goods > Personal & Household Goods: Household Goods, Leisure Goods, Personal Goods, Tobacco
Non-Financials > Consumer Services > Education: Academic & Educational Services
Non-Financials > Consumer Services > Media: Media
Non-Financials > Consumer Services > Retail: Food & Drug Retailers, General Retailers
Non-Financials > Consumer Services > Travel & Leisure: Travel & Leisure
Non-Financials > Energy > Oil & Gas: Oil Equipment / Services & Distribution, Oil & Gas Producers
Non-Financials > Energy > Renewable Energy: Renewable Energy
Non-Financials > Health Care > Health Care: Health Care Equipment & Services, Pharmaceuticals & Biotechnology
Non-Financials > Industrials > Construction & Materials: Construction & Materials
Non-Financials > Industrials > Industrial Goods & Services: Aerospace & Defense, Electronic & Electrical Equipment
Non-Financials > Industrials > Industrial Goods & Services: General Industrials, Industrial Engineering
Non-Financials > Industrials > Industrial Goods & Services: Industrial Transportation, Support Services
Non-Financials > Technology > Technology: Software & IT Services, Technology Hardware & Equipment
Non-Financials > Telecommunications > Telecommunications: Integrated Telecommunications, Wireless Telecommunications
Non-Financials > Utilities > Utilities: Electricity, Gas / Water & Multiutilities
"""

SENIORITY_TIERS = """
SEN: Preferred, Bail-in
SUB > T1: T1 step, T1 non-step
SUB > T2: T2 callable, T2 non-callable, LT2 callable, LT2 non-callable, UT2, T2 perpetual
SUB > T2 > T2 dated: T2 dated callable, T2 dated non-callable
SUB: T3
SUB > Other: Hybrid, Non-hybrid
"""
TIER_SYNONYMS = {"Senior": "SEN", "Subordinated": "SUB", "Tier 1": "T1", "Tier 2": "T2", "Tier 3": "T3"}

#: Each GLIC code with its COBS codes. AGEN goes with several GLIC codes, and so is under none.
FTSE_CODES = {
    "SVGN": "DSOV FSOV",
    "SGTD": "",
    "SGSP": "SPRA",
    "RGTD": "",
    "RGSP": "",
    "RGOV": "RGOV",
    "MBS": "MTGE",
    "ABS": "CARD CARS STRA RMTR EQLS WBUS ABSO",
    "PFBF": "PFFF PFHY PFOF PFCE PFOT",
    "IMAN": "AERO AUTO VEHL BLDG HOME CSTR CHEM CONG INFO TRON MACH METL PACK PAPR TEXT",
    "ISRV": "BCAS CBLE SATE PUBL GAME FUNN LODG HEAL HLCF PHRM REST FDRG RETL ENVS TWER PDEV GTCO OTHS",
    "ICON": "CONS TOBC FOOD BEVG FISH",
    "IEGY": "SOGP OILE GSPL OILS OILR OILI PPAN",
    "ITRN": "AIRL RAIL OTHT",
    "IOTH": "OTHI",
    "UELC": "ELEC",
    "UGAS": "GASL",
    "UTEL": "BBND CLEC DIVT ISPD PAGE WLES",
    "UOTH": "PWER WATR OTHU",
    "FBNK": "BANK",
    "FIND": "IFIN",
    "FINS": "LIFE PCAS",
    "FOTH": "LEAS MTGB SECS REIT OTHF",
}
UNPLACED_COBS = ("AGEN",)

#: The sectors or debt types that a class allows, the likeliest first. Any other class takes its nearest group's.
MEANINGS: dict[str, tuple[str, ...]] = {
    "Financials": ("financial", "bank", "insurance"),
    "Core Financials": ("financial", "bank", "insurance"),
    "Banks": ("bank",),
    "Insurance": ("insurance",),
    **dict.fromkeys(("Financial Services", "Real Estate"), ("financial",)),
    "Non-Financials": ("industrial", "utility"),
    **dict.fromkeys(("Basic Materials", "Consumer Goods", "Consumer Services", "Energy"), ("industrial",)),
    **dict.fromkeys(("Health Care", "Industrials", "Technology", "Telecommunications"), ("industrial",)),
    "Utilities": ("utility",),
    "SEN": ("senior",),
    "SUB": ("subordinated",),
    "SVGN": ("sovereign",),
    **dict.fromkeys(("SGTD", "AGEN"), ("agency",)),
    "SGSP": ("agency", "supranational"),
    "SPRA": ("supranational",),
    **dict.fromkeys(("RGTD", "RGSP"), ("agency", "regional")),
    "RGOV": ("regional", "municipal"),
    **dict.fromkeys(("MBS", "ABS", "PFBF"), ("collateralized",)),
    **dict.fromkeys(("IMAN", "ISRV", "ICON", "IEGY", "ITRN", "IOTH"), ("industrial",)),
    **dict.fromkeys(("UELC", "UGAS", "UTEL", "UOTH"), ("utility",)),
    "FBNK": ("bank",),
    "FINS": ("insurance",),
    **dict.fromkeys(("FIND", "FOTH"), ("financial",)),
}
