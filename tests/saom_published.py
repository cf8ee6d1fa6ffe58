"""Six fits by RSiena 1.4.8, with its default settings and cond=FALSE.

Each row has the variable, the effect, its target, its estimate and its standard error.
"""

from typing import NamedTuple

import pandas as pd

import netkit as nk


class Published(NamedTuple):
    dataset: str
    formula: str
    behavior: dict
    rows: str
    directed: bool = True

    def panel(self, load=nk.datasets.load):
        panel = load(self.dataset)
        if self.directed:
            return panel
        return nk.Panel(
            nk.Network((w.adjacency + w.adjacency.T) > 0, nodes=w.nodes, directed=False)
            for w in panel.waves
        )

    def table(self):
        cells = [line.strip().rsplit(maxsplit=3) for line in self.rows.strip().splitlines()]
        table = pd.DataFrame(cells, columns=["parameter", "target", "estimate", "se"])
        return table.set_index("parameter").astype(float)


FITS = {
    "s50 ties": Published(
        "s50",
        "recip + transTrip + cycle3",
        {},
        """
        ties: rate 1                  115   6.533  1.250
        ties: rate 2                  106   5.279  0.839
        ties: density                 238  -2.658  0.124
        ties: recip                   160   2.453  0.215
        ties: transTrip               225   0.645  0.141
        ties: cycle3                   72  -0.081  0.285
        """,
    ),
    "s50 alcohol": Published(
        "s50",
        "recip + transTrip + transRecTrip + altX('alcohol') + egoX('alcohol') + simX('alcohol')",
        {"alcohol": "avAlt"},
        """
        ties: rate 1                  115   6.283  1.167
        ties: rate 2                  106   5.010  0.858
        ties: density                 238  -2.922  0.171
        ties: recip                   160   2.734  0.262
        ties: transTrip               225   0.919  0.149
        ties: transRecTrip            175  -0.540  0.231
        ties: altX('alcohol')     -16.973  -0.059  0.112
        ties: egoX('alcohol')      -8.973   0.033  0.113
        ties: simX('alcohol')      21.996   1.387  0.619
        alcohol: rate 1                27   1.334  0.363
        alcohol: rate 2                33   1.800  0.475
        alcohol: linear            11.667   0.418  0.234
        alcohol: quad             121.071  -0.583  0.311
        alcohol: avAlt             53.909   1.260  0.793
        """,
    ),
    "s50 two behaviours": Published(
        "s50",
        "recip + gwespFF + simX('alcohol') + simX('smoking')",
        {"alcohol": "avSim", "smoking": "avSim"},
        """
        ties: rate 1                  115   6.586  1.234
        ties: rate 2                  106   5.197  0.883
        ties: density                 238  -2.916  0.155
        ties: recip                   160   2.445  0.198
        ties: gwespFF             187.638   1.598  0.165
        ties: simX('alcohol')      21.996   1.335  0.572
        ties: simX('smoking')       28.94   0.279  0.311
        alcohol: rate 1                27   1.333  0.361
        alcohol: rate 2                33   1.833  0.536
        alcohol: linear            11.667   0.368  0.180
        alcohol: quad             121.071  -0.072  0.108
        alcohol: avSim              9.853   4.013  2.244
        smoking: rate 1                17   2.985  1.211
        smoking: rate 2                18   2.790  1.329
        smoking: linear                 8  -1.383  0.455
        smoking: quad                76.2   2.100  0.463
        smoking: avSim               8.61   3.149  1.519
        """,
    ),
    "s50 undirected": Published(
        "s50",
        "gwesp + simX('alcohol')",
        {"alcohol": "avAlt"},
        """
        ties: rate 1                  138   2.470  0.437
        ties: rate 2                  128   1.972  0.302
        ties: density                 158  -2.450  0.206
        ties: gwesp               307.499   1.607  0.176
        ties: simX('alcohol')      27.393   2.430  0.957
        alcohol: rate 1                27   1.337  0.337
        alcohol: rate 2                33   1.832  0.463
        alcohol: linear            11.667   0.359  0.185
        alcohol: quad             121.071  -0.563  0.277
        alcohol: avAlt             53.463   1.179  0.674
        """,
        directed=False,
    ),
    "knecht": Published(
        "knecht",
        "recip + transTrip + transRecTrip + inPop + egoX('sex') + sameX('sex') + "
        "simX('delinquency')",
        {"delinquency": "avSim"},
        """
        ties: rate 1                   85   6.932  1.432
        ties: rate 2                   87   8.000  1.276
        ties: rate 3                   98   8.057  1.357
        ties: density                 355  -2.257  0.289
        ties: recip                   186   1.707  0.281
        ties: transTrip               834   0.456  0.066
        ties: transRecTrip            400  -0.484  0.113
        ties: inPop                  2197  -0.050  0.033
        ties: egoX('sex')          21.115   0.417  0.161
        ties: sameX('sex')            278   0.798  0.156
        ties: simX('delinquency')    9.828   3.099  1.555
        delinquency: rate 1            10   1.485  0.737
        delinquency: rate 2            14   3.715  2.956
        delinquency: rate 3            16   2.644  1.202
        delinquency: linear         8.283   0.005  0.224
        delinquency: quad          54.818   0.142  0.160
        delinquency: avSim          0.018   6.221  2.840
        """,
    ),
    "glasgow": Published(
        "glasgow",
        "recip + transRecTrip + gwespFF + inPop + outAct + sameX('sex') + "
        "altX('alcohol') + egoX('alcohol') + simX('alcohol')",
        {"alcohol": "avSim + effFrom('sex')"},
        """
        ties: rate 1                  558  14.634  1.284
        ties: rate 2                  470  12.103  1.298
        ties: density                 983  -2.859  0.176
        ties: recip                   574   2.384  0.144
        ties: transRecTrip            835  -0.246  0.064
        ties: gwespFF             915.829   2.115  0.114
        ties: inPop                  4799  -0.072  0.019
        ties: outAct                 4319  -0.032  0.024
        ties: sameX('sex')            886   0.597  0.079
        ties: altX('alcohol')    -114.329  -0.042  0.059
        ties: egoX('alcohol')    -118.273   0.049  0.079
        ties: simX('alcohol')      50.806   0.943  0.380
        alcohol: rate 1                66   1.648  0.319
        alcohol: rate 2                89   2.815  0.701
        alcohol: linear            46.831   0.438  0.143
        alcohol: quad             233.171   0.030  0.101
        alcohol: avSim              15.85   6.746  1.918
        alcohol: effFrom('sex')    13.774   0.012  0.218
        """,
    ),
}
