import { randomBytes } from "node:crypto";
import { InputError, UnavailableError } from "../support/errors.ts";
import type { Context } from "./context.ts";
import { type Fault, faultDoneTopic, faultTopic } from "./faults.ts";
import type { Topic } from "./topics.ts";

const ANSWER_MS = 3000;

/** Puts a question to the simulator of the context's cluster. The two topics must share a lane. */
export function askSimulator<Question, Answer>(
  { bus, clock, config }: Context,
  questions: Topic<Question>,
  answers: Topic<Answer>,
  question: Question,
  answerMs: number = ANSWER_MS,
): Promise<Answer> {
  return new Promise((resolve, reject) => {
    const request = randomBytes(8).toString("hex");
    const unsubscribe = bus.subscribe(answers, request, (answer) => {
      unsubscribe();
      cancel();
      resolve(answer);
    });
    const cancel = clock.after(answerMs, () => {
      unsubscribe();
      const advice = 'Start "ris-backhaul simulate" with the same config';
      reject(new UnavailableError(`no simulator answers in cluster "${config.cluster}". ${advice}.`));
    });
    bus.publish(questions, request, question);
  });
}

export async function sendFault(context: Context, fault: Fault): Promise<void> {
  const { refusal } = await askSimulator(context, faultTopic, faultDoneTopic, fault);
  if (refusal !== "") throw new InputError(refusal);
}

/** No cell has the empty name, so a simulator refuses this fault, and its refusal shows that it is there. */
export function simulatorAnswers(context: Context): Promise<boolean> {
  return askSimulator(context, faultTopic, faultDoneTopic, { kind: "repair", target: "" }).then(
    () => true,
    () => false,
  );
}
