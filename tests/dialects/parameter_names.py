"""The parameter names that each simulator documents, as far as they could concern an HBT."""


def names(text):
    return set(text.split())


VBIC_1_1_5 = names("""
    tnom rcx rci vo gamm hrcf rbx rbi re rs rbp is nf nr fc cbeo cje pe me aje cbco cjc qco cjep pc mc ajc cjcp ps ms
    ajs ibei wbe nei iben nen ibci nci ibcn ncn avc1 avc2 isp wsp nfp ibeip ibenp ibcip ncip ibcnp ncnp vef ver ikf ikr
    ikp tf qtf xtf vtf itf tr td kfn afn bfn xre xrb xrc xrs xvo ea eaie eaic eais eane eanc eans xis xii xin tnf tavc
    rth cth""")
VBIC_1_2 = VBIC_1_1_5 | names("""
    vrt art ccso qbm nkf xikf xrcx xrci xrbx xrbi xrbp isrr xisr dear eap vbbe nbbe ibbe tvbbe1 tvbbe2 tnbbe""")
VBIC_1_3 = VBIC_1_2 | names("tcrth tcvef tcver qnibeir avcx1 avcx2 mcx tavcx gmin pnjmaxi maxexp tmin tmax")
BJT = names("""
    is bf nf vaf ikf ise ne br nr var ikr isc nc rb irb rbm re rc cje vje mje cjc vjc mjc xcjc cjs vjs mjs fc tf xtf
    vtf itf ptf tr xtb eg xti kf af tnom""")
DIODE = names("is n rs tt cjo vj m fc bv ibv eg xti tnom")
LIMITS = names("imax imelt")


def capitalised(table):
    return {name[0].upper() + name[1:] for name in table}


# By simulator and device: the names on a card, and those on an instance.
TABLES = {
    "xyce": {  # reference guide and vbic_1p3.va of Xyce 7.10
        "bjt": (BJT, names("area m temp dtemp")),
        "diode": (DIODE, names("area m temp dtemp")),
        "vbic": (VBIC_1_3, names("m trise sw_et sw_noise")),
    },
    "spectre": {  # device model reference of Spectre 23.1
        "bjt": (BJT | LIMITS | {"struct"}, names("area m trise")),
        "diode": (DIODE | LIMITS, names("area m trise")),
        "vbic": (VBIC_1_2 | LIMITS | names("vers selft dtmax"), names("area m trise")),
    },
    "ads": {  # netlist documentation of ADS 2008. Its VBIC names are unconfirmed: these follow the BJT's spelling.
        "bjt": (capitalised(BJT | LIMITS), names("Area _M Temp Trise")),
        "diode": (capitalised(DIODE | LIMITS), names("Area _M Temp Trise")),
        "vbic": (capitalised(VBIC_1_1_5 | LIMITS | {"nk"} | {"selft"}), names("Scale _M Temp Trise")),
    },
}
