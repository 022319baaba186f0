"""The API's result tables of which repair to do first, and of what stops cost the crop."""

import pandas as pd

from fleetready.analysis.study import Study
from fleetready.analysis.water.losses import crop_losses, water_by_machine, water_by_stop
from fleetready.api.results import result
from fleetready.domain.text.messages import Message, Text
from fleetready.planning.queue import repair_queue
from fleetready.planning.status import fleet_status
from fleetready.reporting.text.fleet import caveat_sentences, status_sentences
from fleetready.reporting.text.fleet import water_sentences as say


def queue_result(study: Study) -> pd.DataFrame:
    queue = repair_queue(study)
    reasons = [str(say.why_in_queue(row) or "") for row in queue.itertuples()]
    notes = [
        status_sentences.ready_now(fleet_status(study)),
        say.ranked_by(queue),
        *caveat_sentences.faults_of_supply(study),
        say.next_step(study.over()),
    ]
    return result(queue.assign(reason=reasons), None, notes)


def water_result(study: Study, by: str, hint: Text | None) -> pd.DataFrame:
    notes = [
        say.cost_to_crop(study),
        say.worst_feeder(study),
        *caveat_sentences.faults_of_supply(study),
        *say.caveats(study),
        say.LEFT_OUT_OF_THE_MODEL if len(crop_losses(study).seasons) else None,
        say.next_step(study)
        if study.data.irrigates
        else Message("No machine has a feeder, an area or a crop. Give them in the register of machines."),
        hint,
    ]
    return result(water_by_machine(study) if by == "machine" else water_by_stop(study), study, notes)
