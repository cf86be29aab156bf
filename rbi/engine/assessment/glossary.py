"""What each assumption and flag means. An assessment freezes the entries that it used."""

from rbi.engine.consequence import DOUBTS

DEFAULT_LENGTH_M = 100
ASSUMED_CMLS = 4

MECHANISMS = {
    "thinning": "thinning",
    "external": "external corrosion",
    "cui": "corrosion under insulation",
    "external_chloride": "external chloride cracking",
    "caustic": "caustic cracking",
    "amine": "amine cracking",
    "ssc": "sulfide cracking",
    "hic": "HIC/SOHIC",
    "chloride": "chloride cracking",
    "cracking": "cracking",
    "fatigue": "mechanical fatigue",
    "other": "another mechanism",
}

_PROBABILITY, _CONSEQUENCE, _BOTH = "probability", "consequence", "probability and due date"
_NOT_MODELLED = "Wallcast does not model that: give other_mechanism and other_df, which may be 0."

# code: (what was assumed, the result that it affects)
ASSUMPTIONS = {
    "design_pressure_kpag": (
        "No design pressure is given, so the operating pressure was used. "
        "The true minimum wall may be thicker.",
        "minimum wall",
    ),
    "design_temp_c": (
        "No design temperature is given, so strength was taken at the operating temperature.",
        "minimum wall and probability",
    ),
    "pressure_kpag": (
        "No operating pressure is given, so the design pressure was used.",
        _CONSEQUENCE,
    ),
    "temp_c": ("No operating temperature is given, so the design one was used.", _CONSEQUENCE),
    "joint_efficiency": (
        "No joint efficiency is given, so the pipe was taken as seamless (1.0). "
        "Welded pipe needs a thicker wall.",
        "minimum wall",
    ),
    "material": (
        "The material is not in the table, so it was taken as ferritic and priced as carbon steel.",
        "minimum wall and cost",
    ),
    "structural_wall": (
        "The structural minimum wall is tabled for carbon and low-alloy steel up to NPS 24 and up "
        "to 205 °C, and was used beyond that.",
        "minimum wall",
    ),
    "t_min_under_structural": (
        "The given minimum wall is thinner than API 574's structural minimum, and was used.",
        "minimum wall",
    ),
    "od_mm": (
        "The segment has no diameter of its own, so its largest CML's was used.",
        _CONSEQUENCE,
    ),
    "phase": (
        "No phase is given, so it was inferred from the fluid's boiling point.",
        _CONSEQUENCE,
    ),
    "two_phase": ("Two-phase flow was taken to leak as a liquid.", _CONSEQUENCE),
    "hot_water": (
        "Water above 100 °C flashes as it leaks, so it was given the injury area of steam.",
        _CONSEQUENCE,
    ),
    "length_m": (
        f"No length or fluid mass is given, so {DEFAULT_LENGTH_M} m of pipe was assumed.",
        _CONSEQUENCE,
    ),
    "inventory_mass_kg": (
        "No inventory is given, so the leak is fed for three minutes without limit.",
        _CONSEQUENCE,
    ),
    "small_inventory": (
        "The inventory is less than the segment itself holds, so the larger mass was used.",
        _CONSEQUENCE,
    ),
    "detection": ("No detection class is given, so the worst, C, was used.", _CONSEQUENCE),
    "isolation": ("No isolation class is given, so the worst, C, was used.", _CONSEQUENCE),
    "blowdown": ("Blowdown needs isolation A or B, so it earned no credit.", _CONSEQUENCE),
    "toxic_mass_fraction": ("No toxic fraction is given, so 100 % was used.", _CONSEQUENCE),
    "confidence": ("No confidence in the rate is given, so low was used.", _PROBABILITY),
    "thinning": (
        "The kind of thinning is not given, so local was used: spot readings then earn no grade.",
        "grade",
    ),
    "piping_class": ("No piping class is given, so the strictest, 1, was used.", "due date"),
    "no_readings": (
        "A location has no accepted reading, so its nominal wall at the in-service date was used.",
        _BOTH,
    ),
    "rate_from_nominal": (
        "A CML has one survey, so its rate starts from the nominal wall. "
        "Pipe that was delivered thicker is thinning faster than that.",
        _BOTH,
    ),
    "rate_weak": (
        "Surveys under two years apart, or with no loss, give no sure rate. The loss from the "
        "nominal wall, or the assigned rate, was larger and sets the code's life.",
        "due date",
    ),
    "no_forecast": (
        "Nothing in its circuit has been measured, so the probability is API 581's alone.",
        _PROBABILITY,
    ),
    "gauge_error": (
        "A reading's technique has no known error, so it was estimated from the plant's data.",
        "forecast",
    ),
    "flaw_length_mm": ("No flaw length is given, so a long flaw was assumed.", "burst"),
    "burst_model": (
        "The plant's burst model does not hold at this temperature or strength, so DNV-RP-F101 "
        "was used.",
        "burst",
    ),
    "pcorrc_toughness": ("PCORRC takes the steel as ductile, with 61 J or more.", "burst"),
    "one_campaign": ("Inspections within 30 days count once, at the best grade.", _PROBABILITY),
    "rate_assigned": ("Where readings give no rate, the assigned rate was used.", _BOTH),
    "rate_borrowed": (
        "Where readings give no rate and none is assigned, the segment's fastest was used.",
        _BOTH,
    ),
    "rate_carried": (
        "New pipe whose readings give no sure rate yet carries that of the pipe it replaced.",
        _BOTH,
    ),
    "temperature_corrected": (
        "Readings on hot metal were reduced by 1 % for each 55 °C above 21 °C.",
        _BOTH,
    ),
    "readings_accepted": ("An engineer reviewed and accepted a survey, with a reason.", _BOTH),
    "thread_depth_mm": (
        "The thread's depth was added to the pressure wall. The burst models leave it out.",
        "minimum wall",
    ),
    "rate_floor": ("A rate under the plant's floor was raised to the floor.", _PROBABILITY),
    "readings_amended": ("An engineer excluded or corrected readings, with a reason.", _BOTH),
    "no_inspections": (
        "No graded thinning inspection counts. Readings alone earn no credit.",
        _PROBABILITY,
    ),
    "mechanism": (
        "An inspection names no mechanism, so it took its technique's, or else thinning.",
        _PROBABILITY,
    ),
    "grade_from_coverage": (
        "An inspection has no grade, so it took the example grade for its coverage, "
        "or E where technique or coverage is unknown.",
        _PROBABILITY,
    ),
    "grade_above_coverage": (
        "An inspection's grade is better than the example grade for its coverage. "
        "It was used as given.",
        _PROBABILITY,
    ),
    "grade_from_pod": ("An inspection took its grade from its technique's POD study.", "grade"),
    "array_credit": (
        "An array of sensors earned a grade, for a flaw of the shape that it was designed for. "
        "The segment's sheet has its cautions.",
        "grade",
    ),
    "grade_overridden": (
        "An engineer gave a grade above what the POD study earns, with a reason.",
        "grade",
    ),
    "study_not_used": (
        "A technique's POD study can earn no thinning grade, so the example grades were used. "
        "The study's page says why.",
        "grade",
    ),
    "monitoring": ("On-line monitoring is taken to be working and acted on.", _PROBABILITY),
    "corrodent": ("What thins it is not given, so monitoring earned nothing.", _PROBABILITY),
    "corrosion_allowance_mm": (
        "No corrosion allowance is given, so the nominal wall less the minimum was used.",
        _PROBABILITY,
    ),
    "suspect_external": (
        "Steel at this temperature can corrode from outside, bare or under insulation. That was "
        "not assessed: give climate and insulation.",
        _PROBABILITY,
    ),
    "coating": ("No coating is given, so none was credited.", _PROBABILITY),
    "insulation_state": (
        "The insulation's condition or complexity is not given, so the worst was used.",
        _PROBABILITY,
    ),
    "water_trap": (
        "It was taken to trap no water, and to enter no soil or water. Either doubles the rate.",
        _PROBABILITY,
    ),
    "pwht": ("It was taken as not stress relieved.", _PROBABILITY),
    "heating": (
        "It was taken as neither heat traced nor steamed out. Either makes cracking likelier.",
        _PROBABILITY,
    ),
    "ph": ("No pH is given, so the worst was used.", _PROBABILITY),
    "cyanide": ("It was taken to hold no cyanide, which makes cracking likelier.", _PROBABILITY),
    "weld": ("Hardness or product form is not given, so the worst was used.", _PROBABILITY),
    "fatigue_inputs": (
        "For fatigue, a failure, shaking or source that is not given was taken as none, and any "
        "other gap as the worst.",
        _PROBABILITY,
    ),
    "example_costs": (
        "The plant has priced no technique for this work, so invented example costs were used.",
        "plan",
    ),
    "assumed_cmls": (f"It has no CML, so the plan allows for setting up {ASSUMED_CMLS}.", "plan"),
}

# Why a segment cannot be assessed.
CAUSES = {
    "not_in_service": "It was not yet in service on the assessment date.",
    "no_diameter": "There is no diameter. Give nps or od_mm.",
    "no_wall": "There is neither a reading nor a nominal wall. Give schedule or wall_mm.",
    "no_bore": "Twice the wall is more than the diameter. Correct one of them.",
    "no_in_service_date": "A location has no reading and no in-service date. Give in_service.",
    "no_age": "Cracking and external corrosion need the pipe's age. Give in_service.",
    "no_rate": "Readings give no rate and none is assigned. Give rate_mm_yr, or more readings.",
    "no_material": "There is no material. Give one, or yield_mpa, tensile_mpa and allowable_mpa.",
    "material_unknown": (
        "The material is not in the table. Add it there, "
        "or give yield_mpa, tensile_mpa and allowable_mpa."
    ),
    "temperature_outside_material_table": (
        "The table has no strength for this material at the design temperature. Extend it, "
        "or give yield_mpa, tensile_mpa and allowable_mpa."
    ),
    "no_pressure": "There is no pressure. Give pressure_kpag and design_pressure_kpag.",
    "no_temperature": "There is no temperature. Give temp_c and design_temp_c.",
    "no_fluid": "There is no fluid. Give one.",
    "no_phase": "At this temperature the fluid may be gas or liquid. Give phase.",
    "thick_wall": "The pressure is beyond the thin-wall formula of ASME B31.3. Give t_min_mm.",
}

FLAGS = {
    "not_assessed": "The segment could not be assessed. Its risk is unknown, not low.",
    "under_minimum": "The wall is at or under its minimum. Act now, whatever the risk level.",
    "cracks_found": (
        "Cracks were found and are not repaired. Assess fitness for service, whatever the risk."
    ),
    "unreviewed_cracks": (
        "An eddy-current scan shows a possible crack that nobody has reviewed. It is not in this "
        "risk: confirm or dismiss it."
    ),
    "alarm": "A sensor array is in alarm. It earns no credit, and the wall must be measured.",
    "projected_under_minimum": (
        "At its rate, the wall has reached its minimum since it was last known. Measure it now."
    ),
    "outside_under_minimum": (
        "At the rate for its outside, the wall has reached its minimum somewhere. Inspect it now."
    ),
    "under_structural": (
        "The wall is over its given minimum, but under API 574's structural one. Check the given "
        "minimum and its unit."
    ),
    "credit_without_reading": (
        "The last graded thinning inspection has no reading that counts, from then or since. Its "
        "grade lowers the risk all the same: load its readings, or grade it E."
    ),
    "silent_sensor": "A sensor of an array has not reported, so the array earns no credit.",
    "grade_lowered": (
        "An inspection's grade is above what its technique's POD study earns, with no reason "
        "given. The study's grade was used."
    ),
    "growth": "The wall seems to have grown. No credit was taken for that.",
    "held_reading": (
        "A survey reads over 10 % thicker than an earlier one, or over 1.5 times the nominal "
        "wall, and was not used. Measure again, or record the renewal."
    ),
    "sudden_loss": "The last reading is far thinner than its history. It counts: measure again.",
    "suspected_unit": (
        "A reading fits the wall only in another unit, such as inches in a mm column. It was not "
        "converted. A thin one counts, as it might be a pit, until it is reviewed."
    ),
    "doubled_echo": (
        "A survey reads about twice the wall, as when a gauge times the second echo. The wall may "
        "be half of that reading."
    ),
    "reported_zero": "A thickness of 0 was taken as not measured. It might be a hole: review it.",
    "reading_requested": "An engineer has asked for a new reading.",
    "similar_name": (
        "Two names differ only in spelling. If they are one place, its history is split and its "
        "rate may be wrong: merge them, or keep them apart."
    ),
    "faster_point": (
        "One point of a CML is losing wall faster than its thinnest, and has the shorter life. "
        "That sets the half-life, but not the probability: make it a CML of its own."
    ),
    "hot_reading": (
        "Readings on hot metal were not corrected for temperature, and may be 1 % too thick for "
        "each 55 °C."
    ),
    "reading_before_service": (
        "Readings from before the in-service date are of older pipe. Only their rate is used."
    ),
    "rate_unknown": (
        "The readings give no rate and none is assigned, so it comes from the plant's other "
        "CMLs or its floor. The true rate may be higher."
    ),
    "t_min_under_pressure_wall": (
        "The given minimum wall is thinner than the pressure needs. Risk and dates use the thicker."
    ),
    "over_design": "The operating pressure or temperature is above design, and was used for it.",
    "weld_creep": (
        "Welded pipe above 427 °C may need a weld strength factor, which was not applied. "
        "Give t_min_mm."
    ),
    "consequence_driven": (
        "Risk is over target although the damage factor is at its minimum. Inspection will not "
        "help: cut the inventory, or improve detection, isolation or mitigation."
    ),
    "beyond_inspection": "For part of the plan period, no inspection keeps it within its targets.",
    "rests_on_readings": (
        "On today's readings, inspection credit alone does not keep the targets. The plan takes "
        "its new readings to come out as projected: reassess after each."
    ),
    "deferred": "Its work is deferred. The due date is still the first one.",
    "deferral_void": (
        "Its deferral does not hold: there is a finding, the work is due earlier or the risk is "
        "higher than was known, or the wall would reach its minimum first."
    ),
    "over_budget": "It passes a target because the budget puts off or leaves out its inspection.",
    "no_turnaround": "An inspection needs a shutdown, and no turnaround comes before it is due.",
    "weak_technique": "No technique on offer reaches grade C for a survey that is due.",
    "insulation_unknown": "It was taken as bare. Insulated pipe corrodes faster: give insulation.",
    "suspect_cui": "It may corrode under its insulation, which was not assessed. Give climate.",
    "suspect_external_chloride": (
        "Stainless steel at this temperature may crack from outside, which was not assessed. "
        "Give climate."
    ),
    "suspect_wet_h2s": (
        "With water, its H2S may crack it, which was not assessed. Give h2s_ppm, or 0 if it is dry."
    ),
    "suspect_caustic": (
        "If this is caustic it may crack, which was not assessed. Give caustic_pct, or 0 for acid."
    ),
    "suspect_chloride": "Chlorides may crack it, which was not assessed. Give chloride_ppm.",
    "suspect_hydrogen_attack": f"Hot hydrogen may attack it. {_NOT_MODELLED}",
    "suspect_creep": f"It may be hot enough to creep. {_NOT_MODELLED}",
    "suspect_brittle": f"It may be cold enough for brittle fracture. {_NOT_MODELLED}",
    "suspect_other": f"Another mechanism is named. {_NOT_MODELLED}",
    "suspect_material": (
        "Its caustic or chloride is given, but no table fits its material. Give cracking and "
        "susceptibility."
    ),
    **DOUBTS,
    **CAUSES,
}

DUE_REASONS = {
    "under_minimum": "Under minimum wall",
    "cracks": "Cracks found",
    "alarm": "Sensor alarm",
    "remeasure": "A doubtful reading",
    "under_minimum_chance": "Chance of being under minimum wall",
    "burst_chance": "Chance of having burst",
    "minimum_wall": "Reaches minimum wall",
    "half_life": "Half the remaining life",
    "class_limit": "Limit for its piping class",
    "visual_limit": "Limit for external visual inspection",
    "area_risk_target": "Area risk target",
    "cost_risk_target": "Financial risk target",
    "pof_target": "Probability target",
    "df_target": "Damage factor target",
    "beyond_inspection": "Inspection is not enough",
    "deferred": "Over target while deferred",
    "consequence": "Consequence alone is too high",
    "plan_end": "Nothing due in the plan period",
}

# What holds for every segment.
SCOPE = (
    "External corrosion, corrosion under insulation, cracking and fatigue are considered only "
    "where a segment gives their inputs. High-temperature hydrogen attack, creep, embrittlement "
    "and brittle fracture are not modelled. Where these act unassessed, the true risk is higher.",
    "A stream is toxic only where its fluid or its toxic part says so.",
    "The probability of failure is the larger of API 581's and the forecast's yearly probability "
    "of a burst at design pressure. Burst models leave out bending, and were tested on cold pipe.",
    "The strength ratio comes from the minimum wall, not from pressure alone. "
    "Leaks use the inside diameter.",
    "A planned inspection adds its grade, and leaves the wall and the rate as they are. It "
    "renews the forecast, so the risk after it is API 581's alone. Later dates take the new "
    "readings to come out as projected. A repair or replacement earns nothing until it is done.",
    "Repair costs are the method's generic figures in 2001 dollars, times the price index.",
)
