import type { Cell, Frame } from "../messages";
import { bandView } from "./band";
import { errorsView } from "./errors";
import { channelView, phiView } from "./maps";
import { profileView } from "./profile";
import { constellationView, usersView } from "./users";

export type View = (frame: Frame, cell: Cell) => void;

export function createViews(onPick: (user: number) => void): View {
  const views = [
    usersView(onPick),
    constellationView(),
    profileView(),
    channelView(),
    phiView(),
    bandView(),
    errorsView(onPick),
  ];
  return (frame, cell) => {
    for (const view of views) view(frame, cell);
  };
}
