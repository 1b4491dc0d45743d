export { describeScenario, type ScenarioDescription } from "./describe.js";
