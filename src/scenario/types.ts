// Made from description.ts by `npm run scenario`. Do not edit.

/** What users write. `docs/scenario.md` is the reference. */
export interface Scenario {
  /** A preset such as `lte-20`, or its parts. Only the time-domain filter can do without one. */
  carrier?: string | CarrierSpec;
  /** Groups of users. Users are numbered from 0 through all groups. */
  users: readonly UserGroup[];
  /** From the base station to the users, or back. Default: "downlink". */
  direction?: Direction;
  /** Of this format. Default: 1. */
  version?: 1;
  /** The least signal-to-error ratio for each user, against the exact channel. In place of band, ici and residual. */
  accuracyDb?: number;
  /** Neighbouring subcarriers on each side whose interference is kept. Default: 16. */
  band?: Band;
  /** Models Doppler leakage between subcarriers. Needs a band of 1 or more. Default: false. */
  ici?: boolean;
  /** `noise` replaces what the band drops with Gaussian noise of the same power. Default: "drop". */
  residual?: "drop" | "noise";
  /** Of the fading and the noise. Default: 1. */
  seed?: number;
  /** Per link. Default: {}. */
  antennas?: {
    /** Transmit antennas. Default: 1. */
    tx?: number;
    /** Receive antennas. Default: 1. */
    rx?: number;
  };
  /** The base station's panel, for CDL profiles. It sets that side of `antennas`. */
  baseArray?: AntennaArray;
  /** Each user's panel, for CDL profiles. It sets that side of `antennas`. */
  userArray?: AntennaArray;
  /** Per received element. Absent: no noise. */
  snrDb?: number;
  /** The power per element that snrDb refers to. Default: 1. */
  signalPower?: number;
}

export interface CarrierSpec {
  /** A standard carrier, such as `lte-20`. The other keys override it. */
  preset?: string;
  /** Overriding a preset's rescales its cyclic prefix. */
  fftSize?: number;
  /** The grid's columns. */
  subcarriers?: number;
  /** Samples, a repeating list of them, or `extended`: a quarter of the FFT size. */
  cyclicPrefix?: number | "extended" | readonly number[];
  /** Between subcarriers. Default: 15000, unless a preset gives it. */
  spacingHz?: number;
  /** `skipped` leaves DC empty. `between` moves the subcarriers by half a spacing. Default: "used", unless a preset gives it. */
  dc?: DcMode;
  /** Needed by speedKmh and phaseCompensation. */
  frequencyHz?: number;
  /** NR's phase term for the carrier frequency. Default: false. */
  phaseCompensation?: boolean;
}

export type DcMode = "used" | "skipped" | "between";

export interface UserGroup {
  /** A standard profile, a train, or the taps themselves. The command line also takes a CSV file of taps. */
  profile:
    | string
    | {
        /** One tap that does not fade, with a passing train's Doppler. */
        train: {
          /** Between base stations along the track: Ds. */
          mastSpacingM: number;
          /** From a base station to the track: Dmin. */
          trackDistanceM: number;
          /** Of the train. */
          speedKmh: number;
        };
      }
    | CustomProfile;
  /** Users, each fading independently. Default: 1. */
  count?: number;
  /** Each user's columns. Allocations may overlap. Default: "all". */
  allocation?:
    | "all"
    | "split"
    | {
        /** The first user's first column. Default: 0. */
        start?: number;
        /** Columns for each user. */
        width: number;
        /** From one user's start to the next. Default: width. */
        step?: number;
      };
  /** Fading and noise are keyed on it and on the index in the group. Default: the group's position. */
  id?: string | number;
  /** The maximum Doppler shift. Default: 0, unless the profile gives it. */
  dopplerHz?: number;
  /** In place of dopplerHz. Needs carrier.frequencyHz. */
  speedKmh?: number;
  /** The Doppler spectrum of Rayleigh taps. For `gaussian`, dopplerHz is twice sigma. Default: "jakes", unless the profile gives it. */
  spectrum?: "jakes" | "flat" | "gaussian" | "bell";
  /** CDL: added to the base station's azimuths. Default: 0. */
  azimuthDeg?: number;
  /** CDL: from one user's azimuth to the next. Default: 0. */
  azimuthStepDeg?: number;
  /** CDL: the azimuth of the users' travel. Default: 0. */
  travelDeg?: number;
  /** CDL: scales each user to unit mean power over its links. Default: false. */
  normalize?: boolean;
  /** Scales a normalised profile such as TDL-A, which needs it. */
  delaySpreadNs?: number;
  /** The specular row's power over that of all the others. */
  kFactorDb?: number;
  /** Between antennas: a 3GPP level, or a matrix for each side. Default: "low". */
  correlation?:
    | "low"
    | "medium"
    | "medium-a"
    | "high"
    | {
        /** Entry [i][j] is E[h_i conj(h_j)] for transmit antennas i and j. Absent: uncorrelated. */
        tx?: CorrelationMatrix;
        /** Entry [i][j] is E[h_i conj(h_j)] for receive antennas i and j. Absent: uncorrelated. */
        rx?: CorrelationMatrix;
      };
  /** Path gain. Default: 0. */
  gainDb?: number;
  /** Added to every tap's delay. Default: 0. */
  delayNs?: number;
  /** Carrier offset. Default: 0. */
  frequencyOffsetHz?: number;
  /** Downlink only: in place of the scenario's. */
  snrDb?: number;
}

export interface CustomProfile {
  /** One for each tap. */
  delaysNs?: readonly number[];
  /** In place of delaysNs. They need not be whole. */
  delaysSamples?: readonly number[];
  /** One for each delay. They are scaled to sum to 1. */
  powersDb: readonly number[];
  /** Makes one tap a steady tone. */
  specular?: {
    /** The tap, from 0, that is a steady tone. */
    row: number;
    /** Its share of the maximum Doppler. Default: 0.7. */
    dopplerFraction?: number;
  };
}

export type CorrelationMatrix = readonly (readonly (number | readonly [number, number])[])[];

export type Direction = "downlink" | "uplink";

export type Band = number | "full" | "none";

export interface AntennaArray {
  /** From the top. Element index = row + rows (column + columns x slant). Default: 1. */
  rows?: number;
  /** Along the panel's y axis. Default: 1. */
  columns?: number;
  /** The polarisations at each place. 0 is vertical. Default: [0]. */
  slantsDeg?: readonly number[];
  /** In wavelengths. Default: 0.5. */
  rowSpacing?: number;
  /** In wavelengths. Default: 0.5. */
  columnSpacing?: number;
  /** Its pattern. Default: "isotropic". */
  element?: "isotropic" | "tr38901";
  /** The azimuth that the panel faces. Default: 0. */
  bearingDeg?: number;
  /** Positive is down. Default: 0. */
  downtiltDeg?: number;
  /** About the direction that it faces. Default: 0. */
  rollDeg?: number;
}
