"""The Markdown texts that the dashboard's pages show under "How this is computed"."""

from fleetready.domain.text.messages import Message

AVAILABILITY = Message("""\
**From a log**, availability is up hours / (up hours + down hours), within the time that a machine was
expected to work: the period, cut to its seasons, its working hours and its years in service. Overlapping
repairs count once, and planned work counts neither way. MTBF is up hours per failure; MTTR is down hours
per failure of known length. The **90% interval** shows how far luck alone could move the figure.

**From a component table**, it is Σ life / (Σ life + Σ failures × repair time), an index for comparing
machines. "As a series system" is the stricter figure in which every component must work.""")
FARMS = Message("""\
The **arithmetic mean** averages the machines. The **geometric mean** (Harrington's) multiplies them and
takes the root, so one bad machine weighs more. **Pooled** adds up all hours first. Farms are ranked by the
arithmetic mean when they have equally many machines, and otherwise by the geometric.

The **repair budget** is the downtime that would still meet the target: up hours × (1 − target) / target.""")
REPAIR_TIMES = Message("""\
A machine's repair budget is shared evenly among the components that were under repair on it. So a
component's **allowed time** is (up hours / its repairs) × (1 − target) / (target × components). One that
you set in Settings replaces it, and is judged on whole repairs, uncut by the period. **Hours over** is
repairs × (mean − allowed).

**Hands-on** time comes from the log, else from when work began, else from the parts list; the rest is
**waiting**. Where the work alone is too slow, **life needed** is how long the part would have to last.""")
SURVIVAL = Message("""\
A **life** is the working hours from one renewal of a part to its next failure. Parts still running, or
replaced as planned, count as having lasted at least that long. The spell before a part's first record is
left out unless the part's age is known.

The stepped curve is Kaplan-Meier's, with a 90% band. Four laws are fitted by maximum likelihood and ranked
by AICc. **B10** is the age by which one in ten has failed. No age is given beyond twice the longest life
seen.

Machines that fail at different rates would look, pooled, like parts that fail early. So the Weibull shape is
fitted with a rate for each machine (a gamma frailty), and wear-out or early failure is claimed only when its
whole 95% interval lies on one side of 1.""")
TREND = Message("""\
The curve is Nelson's mean cumulative function, which allows for machines that join late or retire. Each
machine gets the Laplace test on its up hours, and a Crow-AMSAA shape: above 1, failures are speeding up.
Among many machines some look worse by luck, so the list is held to one false alarm in twenty
(Benjamini-Hochberg).""")
REPEATS = Message("""\
A repair **came back** if the same part of the same machine failed again within 30 days of its end. Records of
one day count as one repair. **By chance** is how many would have, were that part's failures scattered at
random over the machine's time, allowing for months in which the other machines fail more too. Among many
parts some look bad by luck, so the list is held to one false alarm in twenty.""")


RISK = Message("""\
A machine's chance comes from its days with a failure in the last weeks, months and years, each drawn towards
its farm's as far as luck explains the gap. A part's age counts only where the part is shown to wear out.

The forecast is also made at earlier dates, each time from the records before, and compared with what
came next. That sets its weights. Chances are shown only if it beat one chance for all machines, and the
machines with higher chances really did fail more. Days outside the seasons do not count.""")

SPARES = Message("""\
Demand is the failures of the chosen period, scaled to the coming hours, and the parts that the service plan
replaces. It allows for the rate being uncertain (a negative binomial law).

What to **keep** covers a part's lead time and one week in its busiest month, at the service level. **Buy
now** is that, plus the planned replacements within that time, less what is on hand or on order. **On hand**
is the last count, plus later deliveries, less the later repairs and replacements in the log.

The **season's kit** is for a farm that cannot order in the season. With a budget, it is bought in order of
hours won for the money. From a component table, the hours behind the failures are the sum of its mean
lives.""")
MONEY = Message("""\
A year's cost is that of every record, in the season or out of it. The **budget** is the average of the last
five years, in which the later ones count more, scaled to the machines that are still in use. A campaign is
not repeated, and the failures that it cured are not expected again. The **range** comes from how much the
machines' costs, and the years as a whole, have varied.""")
INTERVAL = Message("""\
A part is serviced at age τ, or repaired if it fails first. With R the share that lasts until τ and U the
mean hours worked until then, availability is U / (U + R × service time + (1 − R) × repair time), and the
cost of a working hour is (R × service cost + (1 − R) × repair cost) / U. The **ideal point** is full
availability at no cost.

From readings, a path is fitted to each unit, and R follows from how the paths spread. Running to failure
then means three times the median time to the limit.""")
PLAN = Message("""\
A task falls due after its hours or its days, whichever comes first. Hours pass at the machine's hours a
day, on working days in season. A task joins an earlier visit if it gives up at most a fifth of its
interval. It is pulled to the eve of the season if it gives up at most a quarter, or half where it then
lasts the whole season.""")
OVERHAULS = Message("""\
With service life T, utilisation K and a shop that can do Π overhauls a year, the duration *t* solves
exp(Π*t*) − Π*t* = 1 + ΠT(1 − K). The time between overhauls is KT*t* / (T(1 − K) + *t*). It is the
**shortest** interval that the utilisation permits, not advice to overhaul that often.""")
MODELS = Message("""\
**Specific labour** is person-hours for 1,000 hours or km, and for one unit of the main parameter.
**Adaptability** is the share of labour that is the work itself, not getting at the part. **Economy of
repair** is price / (price + repair cost). **Repairability** is the share reusable, plus the share
repairable times adaptability, equipment factor and economy; an assembly's is that of its parts, weighted by
price, times the adaptability of dismantling it.""")
WATER = Message("""\
Each day, rain and the machine refill the root zone and the crop draws on it, as in FAO Irrigation and
Drainage Paper 56. Once the water that is easy to reach is gone, at the **line of stress**, the crop uses less
than it wants. The season is run with the stops and without them, and the difference is what the crop **went
short** of. **Yield lost** is Ky × that shortfall / all that the crop wanted.

The **range** runs over the crop's root depths, and from light to heavy soil where the soil is not given. A
stop's own part is what the crop would have gained without it, scaled so that the parts add up. **Water not
applied** is hours × flow, and is the most that it can have been, since a machine with spare capacity catches
up.""")
CHANGES = Message("""\
**Like with like.** Failures are compared among machines of one type, and hours, costs and lives part for
part. A part's life belongs to the repair that put it in. A step is judged against the other parts and the
same months of other years, so a busy July is no finding.

**Few false findings.** Hundreds of comparisons are made, so each must be very clear. A log with nothing to
find gets any finding less than once in ten. Columns that only say how long or how dear a repair was are left
out.

**Campaigns** are done on the worst machines, which would have got better anyway. So their earlier rate is
drawn towards the fleet's, and the untreated machines show what the years did.""")
