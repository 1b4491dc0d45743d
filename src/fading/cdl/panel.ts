// Antenna panels, by TR 38.901 7.1 and 7.3. Zenith is measured from +z, and azimuth from +x towards +y.
import { memoized } from "../../platform/memoize.js";
import type { Panel } from "../../scenario/geometry.js";

type Vector = readonly [x: number, y: number, z: number];

/** An angle's cosine and sine. */
export type Angle = readonly [cos: number, sin: number];

const RADIANS = Math.PI / 180;
export const angleOf = (degrees: number): Angle => [Math.cos(degrees * RADIANS), Math.sin(degrees * RADIANS)];

const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** The panel's own x, y and z axes: the columns of Rz(bearing) Ry(downtilt) Rx(roll). It faces its x. */
const axesOf = memoized(({ bearingDeg, downtiltDeg, rollDeg }: Panel): Vector[] => {
  const [[ca, sa], [cb, sb], [cg, sg]] = [bearingDeg, downtiltDeg, rollDeg].map(angleOf);
  return [
    [ca * cb, sa * cb, -sb],
    [ca * sb * sg - sa * cg, sa * sb * sg + ca * cg, cb * sg],
    [ca * sb * cg + sa * sg, sa * sb * cg - ca * sg, cb * cg],
  ];
});

/** Table 7.3-1, as an amplitude, for a direction in the panel's own axes. */
function patternOf(x: number, y: number, z: number): number {
  const [elevationDeg, azimuthDeg] = [Math.atan2(z, Math.sqrt(x * x + y * y)) / RADIANS, Math.atan2(y, x) / RADIANS];
  const lossDb = Math.min(30, (12 * (elevationDeg ** 2 + azimuthDeg ** 2)) / 65 ** 2);
  return Math.exp(((8 - lossDb) * Math.LN10) / 20);
}

/** How a panel meets a ray. */
export interface Incidence {
  /** The field of an element with no slant, along the zenith and the azimuth. A slant turns it. */
  readonly theta: number;
  readonly phi: number;
  /** The phase from one column to the next, and from one row to the next, in turns. */
  readonly columnTurns: number;
  readonly rowTurns: number;
}

export function incidenceOf(panel: Panel, azimuth: Angle, zenith: Angle): Incidence {
  const axes = axesOf(panel);
  const ray: Vector = [zenith[1] * azimuth[0], zenith[1] * azimuth[1], zenith[0]];
  const [y, z] = [dot(axes[1], ray), dot(axes[2], ray)];
  // The field lies along the panel's z axis, as the ray sees it: the angle psi of 7.1-15.
  const theta = -dot(axes[2], [zenith[0] * azimuth[0], zenith[0] * azimuth[1], -zenith[1]]);
  const phi = -dot(axes[2], [-azimuth[1], azimuth[0], 0]);
  const length = Math.sqrt(theta * theta + phi * phi);
  const gain = panel.element === "isotropic" ? 1 : patternOf(dot(axes[0], ray), y, z);
  return {
    theta: length ? (gain * theta) / length : gain,
    phi: length ? (gain * phi) / length : 0,
    columnTurns: y * panel.columnSpacing,
    rowTurns: -z * panel.rowSpacing,
  };
}

export function slanted({ theta, phi }: Incidence, [cos, sin]: Angle): [theta: number, phi: number] {
  return [theta * cos - phi * sin, theta * sin + phi * cos];
}

/** Each element's complex response to a ray, as [element, theta or phi, re or im]. Phases count from the panel's centre. */
export function responsesOf(panel: Panel, incidence: Incidence): Float64Array {
  const { rows, columns, slantsDeg } = panel;
  const fields = slantsDeg.map((slant) => slanted(incidence, angleOf(slant)));
  const responses = new Float64Array(4 * rows * columns * fields.length);
  for (let place = 0; place < rows * columns; place++) {
    const [row, column] = [(place % rows) - (rows - 1) / 2, Math.floor(place / rows) - (columns - 1) / 2];
    const angle = 2 * Math.PI * (row * incidence.rowTurns + column * incidence.columnTurns);
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    for (let slant = 0, at = 4 * place; slant < fields.length; slant++, at += 4 * rows * columns) {
      responses[at] = fields[slant][0] * cos;
      responses[at + 1] = fields[slant][0] * sin;
      responses[at + 2] = fields[slant][1] * cos;
      responses[at + 3] = fields[slant][1] * sin;
    }
  }
  return responses;
}
