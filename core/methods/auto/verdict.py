"""Which candidates are staves, and how sure that is."""

import numpy as np

from core.methods.auto.counting import Count
from core.methods.auto.evidence import Evidence
from core.methods.auto.trace import Trace

LOG=[]
def _strength(trace: Trace) -> float:
    return float(np.median(trace.strengths))


def _is_table(evidence: Evidence, trace: Trace) -> tuple[float,float]:
    middles = np.rint((trace.rows[1:] + trace.rows[:-1]) / 2).astype(np.intp).clip(0, evidence.ink.shape[1] - 1)
    between = evidence.ink[np.arange(trace.first, trace.stop), middles] / 255
    on = trace.hidden[1:-1]
    free = on.min(axis=0) < 0.2
    return float((between[:, free] > 0.4).mean()) if free.any() else 0, float((on[:, free] > 0.2).mean()) if free.any() else 1


def judge(evidence: Evidence, counts: list[Count]) -> list[tuple[Trace, float]]:
    out=[]
    for c in counts:
        t=c.trace; s=_strength(t); n=len(t.rows); length=t.rows.shape[1]*8/t.gap
        ok = s>.3 and c.rival<.8 and c.margin>0 and length>6 and (n>3 or length>20)
        LOG.append((ok,int(evidence.page_y(t.rows[0].mean())),int(evidence.page_x(t.first)),n,round(length),round(t.gap*evidence.row_height,1),*np.round([s,c.weakest,c.rival,*_is_table(evidence,t)],2).tolist()))
        if ok: out.append((t,c.margin*t.seen.sum()))
    return sorted(out,key=lambda a:-a[1])
