"""A small settings file in each format."""

from pickdeck.engine import load_settings

MAINFILE = """\
# Réseau de test
input_nordic='./in.nor'
sds_path='SDS#1\\data'  % as written on Windows
window_P=[2, 1.5];
window_max_S=0
weight_switch='kurto'
SNR_thres=5
A=[1 10;1 15]
B=[1 2 5]
D=[1 2]
ABC : P : HHZ     : [1 15] : A : B : D : 0 : 999 : 30 : 1
ABC : S : HHN,HHE : [1 15] : [2 8] : B : D : 0 : 999 : 30 : 1
DEF : P : SHZ     : [1 15] : A : B : D : 0 : 999 : 30 : 1
ABC : S : HHZ
"""
PYLOT = """\
%Paramètres
#main settings#
/data/50%#2      #datapath#     %where
                 #eventID#      %which
7.0              #pstart#       %start [s]
16.0             #pstop#        %end
False            #use_taup#
P, Pdiff         #taup_phases#  %comma separated
1.0 12.5         #bpz1#         %Hz
arz              #algoP#        %HOS or ARZ
3                #hosorder#     %order
3.0 0.0 1.0 0.5  #tsnrz#        %four windows
1.2              #noisefacor#   %factor
"""
SEISCOMP = """\
# Réglages
spicker.AIC.signalEnd = 30  # s
spicker.AIC.filter = "RMHP(1)>>" \\
    "BW(3,2,9)"
spicker.AIC.detecFilter = ""
spicker.AIC.minCnt = 2
spicker.AIC.uncertainty = "(0.5,0.25)"
picker.AIC.minSNR = 3
thresholds.triggerOn = 3
module.trunk.XX.ABC.spicker.AIC.minSNR = 2.5
"""
TOML = """\
# Réglages
method = "hos-ar"
"P Start" = -4
[quality]
zfac = 1.5
[kurtosis]
freqs = [1, 10]
[S]
tnoise = 4
[station.abc]
s_method = "s-aic"
[station.abc.S]
filter = "BW(3,2,9)"
uncertainty = 0.2
"""
SAMPLES = {"mainfile.txt": MAINFILE, "pylot.in": PYLOT, "saic.cfg": SEISCOMP, "pickdeck.toml": TOML}


def saved(folder, name, text=None):
    path = folder / name
    path.write_text(SAMPLES[name] if text is None else text, encoding="utf-8")
    return path


def loaded(folder, *names, **flags):
    return load_settings(*(saved(folder, name) for name in names), overrides=flags)


def in_force(settings):
    """Everything that picking reads, at a station with settings of its own and at others."""
    places = [(station, wave) for station in ("ABC", "DEF", "XYZ") for wave in "PS"]
    sections = ("kurtosis", "hos_ar", "saic", "quality")
    return [
        (settings.method(*place), at.picking.pick, at.picking.channels, *(getattr(at, name) for name in sections))
        for place in places
        for at in [settings.at(*place)]
    ]
